#include "likelihood/pair_kernel.hpp"

#include <cmath>

#include "simd/vector_code.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

// Of one pair, where `point` holds the two indices and then the shape.
std::vector<double> derivatives_at(PairKernel (*kernel_at)(std::span<const double>), double y1, double y2,
                                   const std::vector<double>& point) {
  PairBatch batch{.count = 4};
  batch.y1.fill(y1);
  batch.y2.fill(y2);
  batch.index1.fill(point[0]);
  batch.index2.fill(point[1]);
  const std::size_t width = derivative::width(point.size() - 2);
  std::vector<double> values(4 * width);
  kernel_at(std::span(point).subspan(2))(batch, values.data());
  values.resize(width);
  return values;
}

void check_derivatives(PairKernel (*kernel_at)(std::span<const double>), double y1, double y2,
                       const std::vector<double>& point) {
  using namespace derivative;
  const std::size_t shapes = point.size() - 2;
  const auto score_of = [](std::size_t axis) { return axis == 0 ? first : axis == 1 ? second : shape_score(axis - 2); };
  const auto curvature_of = [&](std::size_t row, std::size_t column) {
    return row < 2      ? h11 + row + column
           : column < 2 ? score_of(column) + row - 1
                        : shape_curvature(shapes, row - 2, column - 2);
  };
  const std::vector<double> exact = derivatives_at(kernel_at, y1, y2, point);
  limit_vector_code(VectorCode::baseline);
  CHECK(derivatives_at(kernel_at, y1, y2, point) == exact);
  limit_vector_code(VectorCode::avx512);
  for (std::size_t row = 0; row < point.size(); ++row) {
    const auto check_slope = [&](std::size_t of, double expected) {
      const auto moved = [&](double step) {
        std::vector<double> other = point;
        other[row] += step;
        return derivatives_at(kernel_at, y1, y2, other)[of];
      };
      CAPTURE(y1, y2, point, row, of);
      CHECK_THAT((moved(1e-5) - moved(-1e-5)) / 2e-5, WithinRel(expected, 1e-5) || WithinAbs(expected, 1e-6));
    };
    check_slope(loglik, exact[score_of(row)]);
    for (std::size_t column = 0; column <= row; ++column)
      check_slope(score_of(column), -exact[curvature_of(row, column)]);
  }
}

}  // namespace

TEST_CASE("The bivariate normal probability keeps its digits in the far tails") {
  const Json reference = read_json(source_path("tests/reference/families_fit.json"));
  for (const std::vector<double> row : reference["log_bivariate_normal_cdf"]["rows"]) {
    CAPTURE(row);
    const double z = std::atanh(row[2]);
    // Each of the four outcomes of a pair is that probability, with signs turned.
    for (const double y1 : {0, 1}) {
      for (const double y2 : {0, 1}) {
        const std::vector<double> point{(2 * y1 - 1) * row[0], (2 * y2 - 1) * row[1], y1 == y2 ? z : -z};
        CHECK_THAT(derivatives_at(probit_kernel, y1, y2, point)[derivative::loglik], WithinRel(row[3], 1e-11));
      }
    }
  }
}

TEST_CASE("The kernels' scores and curvatures are their derivatives, with the same bits on both paths") {
  for (const double index : {-9.0, -3.5, -0.4, 2.0}) {
    for (const double z : {-1.6, -0.2, 0.7, 2.3}) {
      for (const double y : {0, 1}) check_derivatives(probit_kernel, 1, y, {index, 0.8, z});
      for (const double kappa : {1e-4, 0.3, 1.3})
        check_derivatives(student_kernel, 0.3, -1, {index, 0.8, 0.4, z, kappa});
    }
  }
}

}  // namespace bml::test
