#include "placebo/noise_estimate.hpp"

#include <cmath>

#include "bml/error.hpp"
#include "krige/covariance.hpp"
#include "krige/variogram.hpp"
#include "math/distributions.hpp"
#include "math/numerics.hpp"
#include "math/statistics.hpp"
#include "simulate/fit_noise.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

using Responses = std::vector<std::vector<double>>;

// What some sets of residuals show on average. The simulated ones are made to show the same as the real.
struct ResidualPattern {
  Variogram variogram;
  // How much larger the semivariance of neighbors is across a border than within a region.
  double step = 0;
  // The correlation of a unit's residuals in two periods running.
  double persistence = 0;
};

double step_at_borders(const FittedRows& rows, const Responses& residuals) {
  constexpr double fewest_edges = 30;
  if (rows.shocked_regions.empty()) return 0;
  const Space& space = Space::of(rows.graph);
  std::array<double, 2> squares{};
  std::array<double, 2> counts{};
  space.neighbors.each_pair([&](Pair edge) {
    const Unit a = space.locations.row_of_unit[edge.first];
    const Unit b = space.locations.row_of_unit[edge.second];
    const std::size_t crosses = rows.shocked_regions[a] != rows.shocked_regions[b] ? 1 : 0;
    ++counts.at(crosses);
    for (const std::vector<double>& values : residuals)
      squares.at(crosses) += (values[a] - values[b]) * (values[a] - values[b]);
  });
  if (std::ranges::min(counts) < fewest_edges) return 0;
  return (squares[1] / counts[1] - squares[0] / counts[0]) / static_cast<double>(2 * residuals.size());
}

double persistence_in(const Space& space, const Responses& residuals) {
  double products = 0;
  double squares = 0;
  for (Unit slot = 1; space.panel && slot < space.size(); ++slot) {
    const Panel& panel = *space.panel;
    if (panel.unit_of_slot[slot] != panel.unit_of_slot[slot - 1] ||
        panel.period_of_slot[slot] != panel.period_of_slot[slot - 1] + 1)
      continue;
    for (const std::vector<double>& values : residuals) {
      const double now = values[space.locations.row_of_unit[slot]];
      const double before = values[space.locations.row_of_unit[slot - 1]];
      products += now * before;
      squares += (now * now + before * before) / 2;
    }
  }
  return squares > 0 ? products / squares : 0;
}

std::vector<std::uint32_t> periods_by_row(const Space& space) {
  return space.panel ? picked(space.panel->period_of_slot, space.locations.unit_of_row) : std::vector<std::uint32_t>();
}

double semivariance_under(const Covariance& covariance, const Variogram::Bin& bin) {
  return covariance.nugget + covariance.weighted_nugget * bin.inverse_weight + covariance.field_at(0) -
         covariance.field_at(std::sqrt(bin.squared_distance));
}

class NoiseEstimate {
 public:
  NoiseEstimate(const FittedRows& rows, Family family)
      : rows_(rows),
        space_(Space::of(rows.graph)),
        places_(space_.locations, periods_by_row(space_)),
        family_(spec_of(family)),
        weights_(rows.frame.weights) {
    const double mean_weight = mean(weights_);
    for (double& weight : weights_) weight /= mean_weight;
    design_.family = family_.discrete ? family : Family::gaussian;
    design_.has_local_variance = !family_.discrete;
    design_.intercept = rows.frame.intercept && family_.discrete;
    if (design_.intercept) design_.beta = {index_of_mean()};
  }

  Design run(std::span<const double> coefficients) {
    const ResidualPattern real = pattern_of(
        {family_.discrete ? pearson_residuals(rows_.frame.response, index_at(coefficients)) : rows_.residuals});
    Variogram target = real.variogram;
    double shock_variance = std::max(0.0, real.step);
    design_.panel.persistence = real.persistence;
    // Slopes alone take little out of the residuals.
    const bool is_plain =
        !family_.discrete && !space_.panel && rows_.shocked_regions.empty() && rows_.frame.absorbed_groups.empty();
    const int corrections = is_plain ? 2 : 8;
    for (int round = 0;; ++round) {
      const Covariance covariance = fit_without_grain(target, !weights_.empty());
      adopt(covariance, shock_variance);
      if (round == corrections) return design_;
      const ResidualPattern simulated = pattern_of(simulated_residuals());
      for (std::size_t bin = 0; bin < target.bins.size(); ++bin) {
        // Where effects leave two rows no difference, neither variogram tells anything.
        const double seen = simulated.variogram.bins[bin].semivariance;
        const double expected = semivariance_under(covariance, target.bins[bin]);
        target.bins[bin].semivariance =
            seen > 1e-6 * expected ? expected * real.variogram.bins[bin].semivariance / seen : expected;
      }
      shock_variance = std::max(0.0, shock_variance + real.step - simulated.step);
      design_.panel.persistence += real.persistence - simulated.persistence;
    }
  }

 private:
  double offset(std::size_t row) const { return rows_.frame.offset.empty() ? 0 : rows_.frame.offset[row]; }

  // Gives the intercept at which the responses keep their mean when all slopes are 0.
  double index_of_mean() const {
    const auto excess = [&, wanted = mean(rows_.frame.response)](double intercept) {
      double sum = 0;
      for (std::size_t row = 0; row < space_.size(); ++row)
        sum += family_.discrete->mean(std::clamp(intercept + offset(row), -35.0, 35.0)).value;
      return sum / static_cast<double>(space_.size()) - wanted;
    };
    const double reach = 35 + (rows_.frame.offset.empty() ? 0 : std::abs(mean(rows_.frame.offset)));
    return root_between(excess, -reach, reach);
  }

  // The list may end after any intercept.
  std::vector<double> index_at(std::span<const double> coefficients) const {
    const std::size_t first = rows_.frame.intercept ? 1 : 0;
    std::vector<double> index(space_.size(), first > 0 ? coefficients[0] : 0);
    for (std::size_t row = 0; row < index.size(); ++row) {
      index[row] += offset(row);
      for (std::size_t term = first; term < coefficients.size(); ++term)
        index[row] += coefficients[term] * rows_.frame.predictors[term - first].values[row];
    }
    return index;
  }

  // A placebo's counts have no more variance than their mean, so only the correlations are to be matched.
  std::vector<double> pearson_residuals(std::vector<double> response, const std::vector<double>& index) const {
    for (std::size_t row = 0; row < index.size(); ++row)
      response[row] = working_row_within(*family_.discrete, response[row], index[row]).residual;
    const double sd = std::sqrt(variance(response));
    for (double& residual : response) residual /= sd > 0 ? sd : 1;
    return response;
  }

  ResidualPattern pattern_of(const Responses& residuals) const {
    const std::vector<std::span<const double>> columns(residuals.begin(), residuals.end());
    return {variogram_of(places_, columns, weights_), step_at_borders(rows_, residuals),
            persistence_in(space_, residuals)};
  }

  void adopt(const Covariance& covariance, double shock_variance) {
    const double sill = covariance.field_at(0);
    // The latent errors of a discrete response have the variance 1.
    const double unit = family_.discrete ? sill + covariance.nugget + shock_variance : 1;
    design_.errors = {.type = sill > 0 ? ProcessSettings::Type::field : ProcessSettings::Type::iid,
                      .variance = (sill + covariance.nugget) / unit};
    design_.errors.kernel.nugget = covariance.nugget / (sill + covariance.nugget);
    for (const Covariance::Part& part : covariance.parts)
      design_.errors.kernel.parts.push_back({part.sill / sill, part.range});
    design_.weighted_noise = covariance.weighted_nugget;
    design_.regions.sd = std::sqrt(shock_variance / unit);
    design_.panel.persistence = std::clamp(design_.panel.persistence, -0.9, 0.99);
  }

  Responses simulated_residuals() const {
    std::vector<StreamKey> keys;
    while (keys.size() < std::clamp<std::size_t>(400'000 / space_.size(), 16, 100))
      keys.push_back(StreamKey(0).with("noise").with(keys.size()));
    const FitNoise noise(design_, rows_, true);
    const std::vector<double> index = family_.discrete ? index_at(design_.beta) : std::vector<double>();
    Responses draws(keys.size());
    parallel_for(keys.size(), [&](std::size_t draw) {
      std::vector<double>& values = draws[draw] = std::move(noise.draw({&keys[draw], 1})[0]);
      if (!family_.discrete) return;
      const FamilySimulation& simulation = family_.simulation;
      for (std::size_t row = 0; row < values.size(); ++row)
        values[row] = simulation.draw(index[row], simulation.takes_quantile ? normal_cdf(values[row]) : values[row]);
      values = pearson_residuals(std::move(values), index);
    });
    // A draw of rare events may have none.
    std::erase_if(
        draws, [](const std::vector<double>& values) { return std::ranges::min(values) == std::ranges::max(values); });
    if (draws.empty()) throw InputError("the response has too few events for a placebo, whose draws have none.");
    take_residuals(rows_, draws);
    return draws;
  }

  const FittedRows& rows_;
  const Space& space_;
  PlacedRows places_;
  const FamilySpec& family_;
  // They have the mean 1.
  std::vector<double> weights_;
  Design design_;
};

}  // namespace

Design noise_like_residuals(const FittedRows& rows, Family family, std::span<const double> coefficients) {
  return NoiseEstimate(rows, family).run(coefficients);
}

}  // namespace bml
