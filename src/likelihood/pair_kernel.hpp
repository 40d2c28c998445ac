#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>

namespace bml {

// The places of a pair's log-likelihood, scores g and negative second derivatives h among its derivatives. They are
// taken in the two rows' indices, and in up to three parameters of the shape. Each four are added as one vector.
namespace derivative {
// g1, and then h between the first index and each parameter; and the same of the second index.
inline constexpr std::size_t first = 0;
inline constexpr std::size_t second = 4;
inline constexpr std::size_t h11 = 8;
inline constexpr std::size_t h12 = 9;
inline constexpr std::size_t h22 = 10;
inline constexpr std::size_t loglik = 11;

// Of a model with so many parameters: each one's g, and then the lower triangle of their h.
constexpr std::size_t shape_score(std::size_t parameter) { return 12 + parameter; }
constexpr std::size_t shape_curvature(std::size_t parameters, std::size_t row, std::size_t column) {
  return 12 + parameters + row * (row + 1) / 2 + column;
}
constexpr std::size_t width(std::size_t parameters) { return (shape_curvature(parameters, parameters, 0) + 3) / 4 * 4; }
}  // namespace derivative

// The responses and the indices x'beta + offset of some pairs of rows. The count is a multiple of 4.
struct PairBatch {
  static constexpr std::size_t most = 64;

  std::size_t count = 0;
  std::array<double, most> y1, y2, index1, index2;
};

// A likelihood of pairs at one shape. It writes each pair's derivatives after those of the pair before.
using PairKernel = std::function<void(const PairBatch& batch, double* derivatives)>;

// The shape is z = atanh(psi).
PairKernel probit_kernel(std::span<const double> shape);
// It is tau, z and kappa: sums have the squared scale exp(tau + z), and differences exp(tau - z).
PairKernel student_kernel(std::span<const double> shape);

}  // namespace bml
