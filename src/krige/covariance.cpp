#include "krige/covariance.hpp"

#include <bit>
#include <cmath>
#include <numbers>

#include "krige/variogram.hpp"
#include "linalg/nonnegative.hpp"

namespace bml {
namespace {

struct FittedCovariance {
  Covariance covariance;
  double deviance;
};

// The ranges double from the distance that a twentieth of the pairs fall short of, to a share of the longest.
std::vector<double> doubling_ranges(const Variogram& variogram, double share) {
  double total = 0;
  for (const Variogram::Bin& bin : variogram.bins) total += bin.squared_distance > 0 ? bin.count : 0;
  if (total == 0) return {};
  double shortest = 0;
  double passed = 0;
  for (auto bin = variogram.bins.begin(); passed < total / 20; ++bin) {
    passed += bin->squared_distance > 0 ? bin->count : 0;
    shortest = std::sqrt(bin->squared_distance);
  }
  const double longest = std::sqrt(variogram.bins.back().squared_distance);
  std::vector<double> ranges{shortest};
  while (ranges.back() < share * longest) ranges.push_back(2 * ranges.back());
  return ranges;
}

Stretch stretch_along(const Variogram& variogram, double angle, double ratio) {
  Stretch stretch{.angle = angle, .ratio = ratio};
  const double radians = angle * std::numbers::pi / 180;
  for (std::size_t axis = 0; axis < 3; ++axis)
    stretch.grain[axis] = std::cos(radians) * variogram.east[axis] + std::sin(radians) * variogram.north[axis];
  return stretch;
}

double stretched_distance(const Variogram::Bin& bin, const Stretch& stretch) {
  const double east = std::cos(stretch.angle * std::numbers::pi / 180);
  const double north = std::sin(stretch.angle * std::numbers::pi / 180);
  const double along =
      east * east * bin.east_east + north * north * bin.north_north + 2 * east * north * bin.east_north;
  return std::sqrt(std::max(0.0, bin.squared_distance - along * (1 - 1 / (stretch.ratio * stretch.ratio))));
}

// A bin's semivariance has an error in proportion to its expectation, so this is a gamma regression with the identity
// link and coefficients of 0 or more.
FittedCovariance fit_sills(const Variogram& variogram, const std::vector<double>& ranges, const Stretch& stretch,
                           bool has_weights) {
  const std::size_t bins = variogram.bins.size();
  Matrix shapes(bins, 2 + ranges.size());
  Eigen::ArrayXd seen(bins);
  Eigen::ArrayXd counts(bins);
  for (std::size_t index = 0; index < bins; ++index) {
    const Variogram::Bin& bin = variogram.bins[index];
    const double distance = stretched_distance(bin, stretch);
    shapes(index, 0) = 1;
    shapes(index, 1) = has_weights ? bin.inverse_weight : 0;
    for (std::size_t part = 0; part < ranges.size(); ++part)
      shapes(index, 2 + part) = -std::expm1(-distance / ranges[part]);
    seen[index] = bin.semivariance;
    counts[index] = bin.count;
  }
  const double level = (seen * counts).sum() / counts.sum();
  // Where all pairs agree, any noise serves: the rehearsal scales it to the errors.
  if (!(level > 0)) return {{.nugget = 1}, 0};
  // Some noise is always left, which keeps the kriging equations well conditioned.
  const double least_noise = 1e-5 * level;
  Eigen::ArrayXd expected = Eigen::ArrayXd::Constant(bins, level);
  Vector sills;
  for (int round = 0; round < 5; ++round) {
    const Matrix weighted = (counts / expected.square()).matrix().asDiagonal() * shapes;
    sills = nonnegative_least_squares(weighted.transpose() * shapes, weighted.transpose() * seen.matrix());
    sills[0] = std::max(sills[0], least_noise);
    expected = shapes * sills;
  }
  FittedCovariance fit{{.nugget = sills[0], .weighted_nugget = sills[1], .stretch = stretch}, 0};
  for (std::size_t index = 0; index < bins; ++index)
    fit.deviance += counts[index] * (seen[index] / expected[index] + std::log(expected[index]));
  for (std::size_t part = 0; part < ranges.size(); ++part) {
    if (sills[2 + part] > 0) fit.covariance.parts.push_back({sills[2 + part], ranges[part]});
  }
  return fit;
}

}  // namespace

double Covariance::field_at(double distance) const {
  double sum = 0;
  for (const Part& part : parts) sum += part.sill * std::exp(-distance / part.range);
  return sum;
}

Covariance fit_covariance(const PlacedRows& places, std::span<const double> values, std::span<const double> weights) {
  const Variogram variogram = variogram_of(places, {&values, 1}, weights);
  const std::vector<double> ranges = doubling_ranges(variogram, 0.25);
  const auto best_of = [&](const std::vector<Stretch>& stretches) {
    std::vector<FittedCovariance> fits(stretches.size());
    parallel_for(fits.size(), [&](std::size_t index) {
      fits[index] = fit_sills(variogram, ranges, stretches[index], !weights.empty());
    });
    return *std::ranges::min_element(fits, {}, &FittedCovariance::deviance);
  };
  const FittedCovariance plain = best_of({Stretch{}});
  if (plain.covariance.parts.empty()) return plain.covariance;
  // A mild stretch finds the direction of the grain, and the ratio is then sought around that.
  std::vector<Stretch> stretches;
  for (int angle = 0; angle < 180; angle += 15) stretches.push_back(stretch_along(variogram, angle, 1.25));
  const double angle = best_of(stretches).covariance.stretch.angle;
  stretches.clear();
  for (const double turn : {172.5, 0.0, 7.5}) {
    for (const double ratio : {1.25, 1.5, 2.0, 2.5, 3.0, 4.0})
      stretches.push_back(stretch_along(variogram, std::fmod(angle + turn, 180), ratio));
  }
  const FittedCovariance stretched = best_of(stretches);
  // Simulated fields without a grain seldom gain half of this.
  constexpr double least_gain = 20;
  return (stretched.deviance < plain.deviance - least_gain ? stretched : plain).covariance;
}

Covariance fit_without_grain(const Variogram& variogram, bool has_weights) {
  return fit_sills(variogram, doubling_ranges(variogram, 1), {}, has_weights).covariance;
}

CovarianceTable::CovarianceTable(Covariance covariance)
    : covariance_(std::move(covariance)), sill_(covariance_.field_at(0)) {
  if (!covariance_.parts.empty()) {
    least_ = std::exp2(2 * std::ilogb(1e-7 * covariance_.parts.front().range));
    most_ = std::pow(40 * covariance_.parts.back().range, 2);
  }
  for (double start = least_; start <= most_;) {
    const auto end = std::bit_cast<double>(std::bit_cast<std::uint64_t>(start) +
                                           (std::uint64_t{1} << CovarianceLines::fraction_bits));
    const double value = covariance_.field_at(std::sqrt(start));
    const double slope = (covariance_.field_at(std::sqrt(end)) - value) / (end - start);
    lines_.insert(lines_.end(), {value - slope * start, slope});
    start = end;
  }
}

}  // namespace bml
