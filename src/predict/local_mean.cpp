#include "predict/local_mean.hpp"

#include <cmath>

#include <Eigen/Cholesky>

namespace bml {

LocalMean::LocalMean(const DiscreteMargin& margin, const Covariance& covariance, std::span<const Case> cases,
                     double count)
    : margin_(margin), sill_(covariance.field_at(0)), total_(sill_ + covariance.noise(1)) {
  // Fisher scoring, with a standard normal prior around the first-order answer, which keeps a small rehearsal in hand.
  const Terms prior = coefficients_;
  const double weight = count / static_cast<double>(cases.size());
  for (int round = 0; round < 30; ++round) {
    Eigen::Matrix4d information = Eigen::Matrix4d::Identity();
    Terms score = prior - coefficients_;
    for (const Case& own : cases) {
      const Terms terms = terms_of(own.evidence);
      const WorkingRow working =
          working_row_within(margin, own.response, own.evidence.index + terms.dot(coefficients_));
      information += weight * working.multiplier * working.multiplier * terms * terms.transpose();
      score += weight * working.multiplier * working.residual * terms;
    }
    const Terms step = information.llt().solve(score);
    coefficients_ += step / std::max(1.0, step.norm());
    if (step.norm() < 1e-6) break;
  }
}

// Where the neighbors explain a share R of the variance, a probit's index is exactly (index + field) / sqrt(1 - R). The
// terms in R allow for the like of that under any link.
LocalMean::Terms LocalMean::terms_of(const Evidence& evidence) const {
  const auto [index, kriged, gap] = evidence;
  const double explained = (sill_ - gap) / total_;
  // A count's working residual is y / mean - 1, so its local mean is the fit's times 1 + kriged.
  const double shift = margin_.has_log_link ? std::log(std::max(1 + kriged, 0.1)) : kriged;
  return {shift, explained * shift, explained, explained * index};
}

}  // namespace bml
