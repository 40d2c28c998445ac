#include "pairs/peaks.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include <boost/math/tools/toms748_solve.hpp>

namespace bml {
namespace {

constexpr double largest_ratio = Profile::largest_ratio;
// Steps of 0.01 in atanh(psi).
const double scan_step = std::exp(0.02);

struct Bracket {
  double low;
  double high;
};

// Every stationary point solves w = g(w) = (m - 1) Rs / Rd, and g rises with w. So g maps a bracket of all of them to
// another, and with a single peak a few rounds close in on it.
Bracket bracket_all(const Profile& profile) {
  Bracket bracket{1 / largest_ratio, largest_ratio};
  const auto mapped = [&](double ratio) {
    const ResidualSums residuals = profile.residual_sums(ratio);
    const double image =
        residuals.differences > 0 ? profile.contrasts() * residuals.sums / residuals.differences : largest_ratio;
    return std::clamp(image, bracket.low, bracket.high);
  };
  for (bool shrinking = true; shrinking && bracket.high > bracket.low * scan_step;) {
    const double low = mapped(bracket.low);
    const Bracket next{low, std::max(low, mapped(bracket.high))};
    shrinking = next.high / next.low * scan_step < bracket.high / bracket.low;
    bracket = next;
  }
  return bracket;
}

}  // namespace

Peaks find_peaks(const Profile& profile) {
  // This has the sign of the score in psi.
  const auto slope = [&](double ratio) {
    const ResidualSums residuals = profile.residual_sums(ratio);
    return profile.contrasts() * residuals.sums - ratio * residuals.differences;
  };
  Peaks peaks{1, 0};
  double least_loss = std::numeric_limits<double>::infinity();
  const auto add_peak = [&](double ratio) {
    // The profile log-likelihood is -q m log(loss) / 2, plus a constant.
    const ResidualSums residuals = profile.residual_sums(ratio);
    const double loss = (residuals.sums + ratio * residuals.differences) /
                        std::pow(ratio, profile.contrasts() / (profile.contrasts() + 1));
    if (loss < least_loss) {
      least_loss = loss;
      peaks.ratio = ratio;
    }
    ++peaks.count;
  };

  const Bracket bracket = bracket_all(profile);
  double left = bracket.low;
  double left_slope = slope(left);
  if (left_slope <= 0) add_peak(left);
  while (left < bracket.high) {
    const double right = std::min(bracket.high, left * scan_step);
    const double right_slope = slope(right);
    if (left_slope > 0 && right_slope <= 0) {
      std::uintmax_t iterations = 100;
      const auto root = boost::math::tools::toms748_solve(slope, left, right, left_slope, right_slope,
                                                          boost::math::tools::eps_tolerance<double>(46), iterations);
      add_peak((root.first + root.second) / 2);
    }
    left = right;
    left_slope = right_slope;
  }
  if (left_slope > 0) add_peak(left);
  return peaks;
}

}  // namespace bml
