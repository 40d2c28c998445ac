#include "study/error_moments.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "estimator/spec.hpp"
#include "lag/spatial_filter.hpp"
#include "simulate/layout.hpp"

namespace bml {
namespace {

// Whether each replication scales its errors by another x1.
bool redraws_scales(const Scenario& scenario) {
  return scenario.design.heteroskedasticity != 0 && scenario.redraw.predictors && !scenario.design.predictors[0].column;
}

// The product of two rows' heteroskedastic scales, or its mean over a redrawn x1 where that has a closed form.
class ScaleProducts {
 public:
  static bool has_closed_form(const Scenario& scenario) {
    return redraws_scales(scenario) && has_covariance_function(scenario.design.predictors[0].process);
  }

  ScaleProducts(const Scenario& scenario, const ReplicationSetup& setup)
      : design_(scenario.design), locations_(Space::of(setup.population().graph()).locations) {
    if (design_.heteroskedasticity != 0 && !has_closed_form(scenario))
      drawn_ = setup.population().error_scales(setup.predictors());
  }

  double operator()(Unit a, Unit b) const {
    const double h = design_.heteroskedasticity;
    if (h == 0) return 1;
    if (!drawn_.empty()) return drawn_[a] * drawn_[b];
    // E exp(h (xa + xb) / 2) for normal x.
    const ProcessSettings& x1 = design_.predictors[0].process;
    return std::exp(h * h / 4 *
                    (x1.variance + covariance(x1, locations_, locations_.unit_of_row[a], locations_.unit_of_row[b])));
  }

 private:
  const Design& design_;
  const Locations& locations_;
  std::vector<double> drawn_;
};

// The weight of each square and product of two rows' errors in the moments. Many draws share them.
class MomentWeights {
 public:
  MomentWeights(const Locations& locations, const Pairing& pairing, const ScaleProducts& scales)
      : squares_(locations.size()) {
    for (Unit row = 0; row < squares_.size(); ++row) squares_[row].among_units = scales(row, row);
    pairing.each_pair([&](Pair pair, std::uint32_t codings) {
      const Unit a = locations.row_of_unit[pair.first];
      const Unit b = locations.row_of_unit[pair.second];
      pairs_ += codings;
      for (const Unit row : {a, b}) squares_[row].among_pairs += codings * squares_[row].among_units / 2;
      products_.push_back({a, b, codings * scales(a, b)});
    });
  }

  // `product(a, b)` is the expected or the drawn product of two rows' errors, before heteroskedasticity.
  template <class Product>
  ErrorMoments moments(Product product) const {
    ErrorMoments sums{.units = static_cast<double>(squares_.size())};
    sums.pairs = pairs_;
    for (Unit row = 0; row < squares_.size(); ++row) {
      const double square = product(row, row);
      sums.unit_variance += squares_[row].among_units * square;
      sums.paired_variance += squares_[row].among_pairs * square;
    }
    for (const auto& [a, b, weight] : products_) sums.paired_covariance += weight * product(a, b);
    return sums;
  }

 private:
  struct OfSquare {
    double among_units = 0;
    double among_pairs = 0;
  };
  struct OfProduct {
    Unit a;
    Unit b;
    double weight;
  };

  std::vector<OfSquare> squares_;
  std::vector<OfProduct> products_;
  double pairs_ = 0;
};

// Whether any method may report sigma2 or psi. What absorbing leaves of the errors is another process than the
// design's, so they then have no true values. Nor have they under weights, with regions, in a heteroskedastic panel,
// or on the layout "fit". Probit's coefficients need them too.
bool needs_error_moments(const Scenario& scenario) {
  const auto reports_one = [&](Method method) {
    const std::vector<Term> terms = other_terms_of(method.estimator, scenario.options);
    return std::any_of(terms.begin(), terms.end(),
                       [](const Term& term) { return term.name == "sigma2" || term.name == "psi"; });
  };
  if (scenario.design.layout.is_fit) return false;
  if (scenario.design.is_discrete())
    return scenario.options.family == scenario.design.family &&
           spec_of(scenario.design.family).simulation.truths == FamilySimulation::Truths::over_error_sd;
  return scenario.formula.absorbed.empty() && !scenario.formula.weights && scenario.design.regions.count == 0 &&
         !(scenario.design.is_panel() && scenario.design.heteroskedasticity != 0) &&
         (!scenario.user.estimators.empty() || std::ranges::any_of(scenario.options.methods, reports_one));
}

// From the covariance function, or else from the extra draws with these numbers.
SetupMoments setup_moments(const Scenario& scenario, const ReplicationSetup& setup, std::size_t first_draw,
                           std::size_t draws) {
  const Population& population = setup.population();
  const Locations& locations = Space::of(population.graph()).locations;
  if (const BorderPairs* pairs = setup.plan().border_pairs())
    return {.mean_pairs = static_cast<double>(pairs->links.size())};
  const std::shared_ptr<const Pairing> pairing = setup.plan().pairing();
  if (!needs_error_moments(scenario)) return {.mean_pairs = pairing->mean_pairs};
  const MomentWeights weights(locations, *pairing, ScaleProducts(scenario, setup));
  if (has_covariance_function(scenario.design.errors)) {
    const auto expected = [&](Unit a, Unit b) {
      return covariance(scenario.design.errors, locations, locations.unit_of_row[a], locations.unit_of_row[b]);
    };
    return {weights.moments(expected), pairing->mean_pairs};
  }
  std::vector<ErrorMoments> parts(draws);
  parallel_chunks(draws, SpatialFilter::batch, [&](Chunk chunk) {
    std::vector<StreamKey> keys;
    for (std::size_t draw = chunk.begin; draw < chunk.end; ++draw)
      keys.push_back(DrawId{first_draw + draw, true}.key(scenario.options.seed));
    std::size_t draw = chunk.begin;
    // All innovations give the same covariances, and heavy tails would only make their estimates settle more slowly.
    for (const std::vector<double>& errors : population.errors_of_a_period(keys, Innovations{})) {
      parts[draw++] = weights.moments([&](Unit a, Unit b) { return errors[a] * errors[b]; });
    }
  });
  SetupMoments result{.mean_pairs = pairing->mean_pairs};
  for (const ErrorMoments& part : parts) result.errors += part;
  return result;
}

}  // namespace

SetupMoments scenario_moments(const Scenario& scenario, const ReplicationSetup& base, double budget_bytes) {
  const Design& design = scenario.design;
  const std::size_t units = design.layout.size;
  // Small layouts get more draws, so that the truth's own error stays well under that of a study of them.
  const std::size_t all_draws = std::clamp<std::size_t>(10'000'000 / units, 1000, 20'000);
  const bool pairs_move = scenario.redraw.codings || (scenario.redraw.layout && is_random(design.layout));
  std::size_t setups = pairs_move ? std::clamp<std::size_t>(1'000'000 / units, 10, 1000) : 1;
  if (redraws_scales(scenario) && !ScaleProducts::has_closed_form(scenario)) setups = pairs_move ? 1000 : all_draws;
  const std::size_t draws = chunk_count(all_draws, setups);
  std::vector<SetupMoments> parts(setups);
  parallel_queue(setups, workers_within_memory(1500.0 * static_cast<double>(units), budget_bytes),
                 [&](std::size_t index) {
                   const ReplicationSetup other(base, {index + 1, true});
                   parts[index] = setup_moments(scenario, setups == 1 ? base : other, 1 + index * draws, draws);
                 });
  SetupMoments total;
  for (const SetupMoments& part : parts) {
    total.errors += part.errors;
    total.mean_pairs += part.mean_pairs;
  }
  total.mean_pairs /= static_cast<double>(setups);
  return total;
}

}  // namespace bml
