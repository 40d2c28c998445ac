#pragma once

#include <optional>

#include "linalg/matrix.hpp"

namespace bml {

// For a symmetric A, `directions` W has W'AW = I, and `null_directions` N is an orthonormal basis with AN = 0.
struct Whitening {
  Matrix directions;
  Matrix null_directions;
  // Whether W is upper triangular.
  bool is_upper = false;
};

// Returns the upper triangular W with W'AW = I, or nothing unless A is positive definite. Reads A's upper triangle.
std::optional<Matrix> inverse_root(const Eigen::Ref<const Matrix>& symmetric);

// Like inverse_root(), but also returns nothing unless A is certainly nonsingular by the rule of whiten().
std::optional<Matrix> root_if_regular(const Eigen::Ref<const Matrix>& symmetric);

// WW' is a generalized inverse of A. Eigenvalues under 1e-10 of the largest count as 0. Reads A's upper triangle.
Whitening whiten(const Eigen::Ref<const Matrix>& upper);

}  // namespace bml
