#include "bml/error.hpp"
#include "diagnose/diagnostics.hpp"
#include "method/methods.hpp"
#include "pairs/aliasing.hpp"
#include "sample/lag_variables.hpp"

namespace bml {
namespace {

// The regression of an endogenous term on the exogenous ones and the instruments, still without its response.
Frame first_stage_frame(const Sample& sample) {
  const Frame& frame = sample.frame();
  Frame stage{.intercept = frame.intercept,
              .absorbed_effects = frame.absorbed_effects,
              .absorbed_groups = frame.absorbed_groups,
              .weights = frame.weights,
              .absorbed_slopes = frame.absorbed_slopes,
              .clusterings = frame.clusterings};
  for (const Predictor& predictor : frame.predictors) {
    if (!predictor.is_endogenous) stage.predictors.emplace_back(predictor).may_be_dropped = false;
  }
  std::vector<Predictor> instruments = frame.instruments;
  if (sample.has(Feature::spatial_lag))
    std::ranges::move(LagVariables(frame, sample.plan().rows()).first_columns().instruments,
                      std::back_inserter(instruments));
  for (Predictor& instrument : instruments) stage.predictors.emplace_back(std::move(instrument)).may_be_dropped = true;
  drop_aliased_predictors(stage);
  return stage;
}

// Those of the fit's methods that need no codings, or else least squares.
std::vector<Method> first_stage_methods(const Sample& sample) {
  std::vector<Method> methods = sample.plan().options().methods;
  std::erase_if(methods, [&](Method method) {
    return (method.estimator != Estimator::tuned && method.estimator != Estimator::ols) ||
           fit_of(sample, method.estimator).status != Status::ok;
  });
  if (methods.empty()) methods.push_back({Estimator::ols, Interval::adaptive});
  return methods;
}

}  // namespace

std::vector<FirstStage> first_stages(const Sample& sample) {
  if (!sample.has(Feature::instruments)) return {};
  const std::vector<Method> methods = first_stage_methods(sample);
  Options options = sample.plan().options();
  options.spatial_lag = false;
  options.combinations.clear();
  options.hypotheses.clear();
  if (std::ranges::count(methods, Estimator::tuned, &Method::estimator) > 0)
    options.inference.tuning = fit_of(sample, Estimator::tuned).estimate(Eigen::indexing::last);
  const Plan plan = sample.plan().with_options(std::move(options));
  Frame frame = first_stage_frame(sample);
  std::vector<FirstStage> stages;
  std::vector<Warning> unused;
  for (const Predictor& predictor : sample.frame().predictors) {
    if (!predictor.is_endogenous) continue;
    frame.response = predictor.values;
    std::optional<Regression> regression;
    try {
      regression = regression_of(plan, frame);
    } catch (const InputError&) {
      // The instruments fit the term exactly, so its first stage has no errors to describe.
      continue;
    }
    const Sample stage(plan, frame, frame.response, regression->basis);
    FirstStage& own = stages.emplace_back(FirstStage{predictor.name});
    for (const Method method : methods) {
      std::vector<Estimate> rows = apply_method(stage, method, unused).terms;
      rows.resize(regression->basis.columns());
      own.methods.push_back({method, std::move(rows)});
    }
    own.exogenous_terms = sample.basis().columns() - sample.basis().endogenous_columns();
  }
  return stages;
}

}  // namespace bml
