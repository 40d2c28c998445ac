#include "interval/joint_tests.hpp"

#include <cmath>

#include <fmt/format.h>

#include "linalg/whitening.hpp"
#include "math/distributions.hpp"

namespace bml {

JointTest wald_test(std::string name, const Vector& values, const Matrix& covariance, Reference reference) {
  const auto restrictions = static_cast<double>(values.size());
  const double blocks = reference.blocks;
  JointTest test{.name = std::move(name), .df1 = restrictions};
  if (restrictions >= blocks) {
    test.note =
        fmt::format("{} blocks cannot test {} restrictions; do not add blocks for it, as the test would lose its level",
                    blocks, restrictions);
    return test;
  }
  if (values.hasNaN() || covariance.hasNaN()) {
    test.note = "some of its terms have no standard error";
    return test;
  }
  const Vector precision = covariance.diagonal().cwiseSqrt().cwiseInverse();
  const Whitening whitening =
      precision.allFinite() ? whiten(precision.asDiagonal() * covariance * precision.asDiagonal()) : Whitening{};
  if (whitening.directions.cols() < values.size()) {
    test.note = "the covariance matrix of its terms is singular";
    return test;
  }
  test.statistic = (whitening.directions.transpose() * values.cwiseProduct(precision)).squaredNorm() / restrictions;
  test.df2 = reference.residual_df;
  if (!std::isnan(blocks)) {
    // With a covariance estimated from blocks, the statistic is Hotelling's T-squared, here rescaled to F.
    test.df2 = blocks - restrictions;
    test.statistic *= test.df2 / (blocks - 1);
    if (restrictions > blocks / 2)
      test.note = fmt::format("low power: {} restrictions on {} blocks", restrictions, blocks);
  }
  test.p_value = f_upper_tail(test.statistic, test.df1, test.df2);
  return test;
}

}  // namespace bml
