#include "study/family_truths.hpp"

#include <algorithm>

#include "effects/marginal_effects.hpp"
#include "estimator/spec.hpp"
#include "sample/sample.hpp"

namespace bml {

std::vector<Target> true_marginal_effects(const Scenario& scenario, const ReplicationSetup& base,
                                          const std::vector<double>& coefficients) {
  const Vector truth = Eigen::Map<const Vector>(coefficients.data(), std::ssize(coefficients));
  const auto effects_in = [&](const ReplicationSetup& setup) {
    return marginal_effects(*spec_of(scenario.options.family).discrete, setup.frame(), setup.rows().cells.size(),
                            truth);
  };
  std::vector<Target> targets;
  for (const TermFunction& effect : effects_in(base)) targets.push_back({{}, effect.name(), effect.value(truth)});
  if (!scenario.redraw.predictors && !scenario.redraw.layout) return targets;

  const std::size_t draws = std::clamp<std::size_t>(1'000'000 / base.rows().cells.size(), 10, 1000);
  double count = 1;
  for (std::size_t draw = 1; draw < draws; ++draw) {
    const ReplicationSetup other(base, {draw, true});
    try {
      if (other.coefficients() != base.coefficients()) continue;
    } catch (const InputError&) {
      // A replication with such predictors would fail too.
      continue;
    }
    const std::vector<TermFunction> effects = effects_in(other);
    ++count;
    for (std::size_t index = 0; index < targets.size(); ++index)
      targets[index].truth += (effects.at(index).value(truth) - targets[index].truth) / count;
  }
  return targets;
}

Vector fit_to_stacked_draws(const Scenario& scenario, const ReplicationSetup& base) {
  const Population& population = base.population();
  const std::vector<Row>& cells = base.rows().cells;
  const std::size_t periods = scenario.design.panel.periods;
  std::vector<StreamKey> keys;
  while (keys.size() < std::clamp<std::size_t>(2'000'000 / cells.size(), 1, 100))
    keys.push_back(DrawId{keys.size() + 1, true}.key(scenario.options.seed));
  const Columns errors = population.errors(keys);

  Frame stacked{.predictors = base.frame().predictors, .intercept = base.frame().intercept};
  for (Predictor& predictor : stacked.predictors) predictor.values.clear();
  std::vector<std::uint32_t> unit_of_row;
  std::vector<std::uint32_t> period_of_row;
  const auto append = [](std::vector<double>& all, const std::vector<double>& more) {
    all.insert(all.end(), more.begin(), more.end());
  };
  for (std::size_t draw = 0; draw < keys.size(); ++draw) {
    const Frame frame = base.frame_of(population.observed_predictors(base.predictors(), errors[draw]),
                                      population.response(base.predictors(), errors[draw], keys[draw]));
    append(stacked.response, frame.response);
    append(stacked.weights, frame.weights);
    for (std::size_t column = 0; column < stacked.predictors.size(); ++column)
      append(stacked.predictors[column].values, frame.predictors.at(column).values);
    for (const Row cell : cells) {
      unit_of_row.push_back(cell / periods);
      period_of_row.push_back(draw * periods + cell % periods);
    }
  }
  Options options = scenario.options;
  options.inference.refit = Refitting::one_step;
  const Plan plan(panel_graph(base.graph(), unit_of_row, period_of_row), options, base.coefficients().size());
  const Regression regression = regression_of(plan, stacked);
  return fit_of(Sample(plan, stacked, stacked.response, regression.basis), Estimator::pooled).estimate;
}

}  // namespace bml
