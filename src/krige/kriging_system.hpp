#pragma once

#include <cstddef>
#include <cstdint>

// The inner loops of kriging one point.
namespace bml {

// A covariance as a function of the squared distance, in straight lines from `least` to `most`. The bits of a double
// rise with its logarithm, so the leading ones give the number of its line.
struct CovarianceLines {
  // That leaves 128 lines for each doubling of the squared distance.
  static constexpr int fraction_bits = 45;

  double least;
  double most;
  // Each line has a level and then a slope.
  const double* lines;
};

// A matrix by column, with rows for some right-hand sides below its square.
struct KrigingSystem {
  // So many rows are worked on at once. The stride must exceed the rows by that.
  static constexpr std::size_t rows_at_once = 16;

  double* matrix;
  std::size_t columns;
  std::size_t rows;
  std::size_t stride;
};

// Writes the lower part of the square and the first row below it, and zeros past the last row. The other rows get any
// values. `offsets` has those points' first coordinates, and a stride further their second and then their third.
void fill_covariances(const CovarianceLines& table, const double* offsets, const KrigingSystem& system);

// Replaces the lower part of a matrix, stored by column, with its Cholesky factor L. Each row b' below the square
// becomes the solution of Lx = b. A site that adds nothing to the earlier ones gets a column of zeros.
void factor_with_sides(const KrigingSystem& system);

}  // namespace bml
