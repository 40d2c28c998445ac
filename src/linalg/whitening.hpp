#pragma once

#include <optional>

#include "linalg/matrix.hpp"

namespace bml {

// A symmetric matrix A split by rank: W'AW = I, and AN = 0 for orthonormal N. WW' is a generalized inverse.
struct Whitening {
  Matrix directions;
  Matrix null_directions;
  // Whether W is upper triangular.
  bool is_upper = false;
};

// The upper triangular W with W'AW = I; or nothing, if A is not positive definite. Reads the upper triangle.
std::optional<Matrix> inverse_root(const Eigen::Ref<const Matrix>& symmetric);

// The same, but also nothing unless A is surely regular by the rule below.
std::optional<Matrix> root_if_regular(const Eigen::Ref<const Matrix>& symmetric);

// A is singular where an eigenvalue is under 1e-10 of the largest. Reads the upper triangle.
Whitening whiten(const Eigen::Ref<const Matrix>& upper);

}  // namespace bml
