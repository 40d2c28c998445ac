#include <cmath>

#include "math/distributions.hpp"
#include "math/statistics.hpp"
#include "predict/outcomes.hpp"
#include "predict/response_scale.hpp"

namespace bml {
namespace {

// A new level's effect is independent of the row's own error, so their widths add in squares.
void add_spread(const NewEffects::Spread& spread, double level, Forecast& forecast) {
  const double half_width = spread.sd * t_quantile((1 + level) / 2, spread.df);
  forecast.below = -std::hypot(forecast.below, half_width);
  forecast.above = std::hypot(forecast.above, half_width);
  const double se = std::hypot(forecast.se, spread.sd);
  for (std::size_t node = 0; node < Forecast::node_count; ++node)
    forecast.errors[node] = se * normal_quantile((static_cast<double>(node) + 0.5) / Forecast::node_count);
  forecast.se = se;
}

class ContinuousOutcomes final : public Outcomes {
 public:
  explicit ContinuousOutcomes(const OutcomeSources& sources)
      : sources_(sources),
        scale_(sources.settings.undoes_response ? sources.fitted.input.formula.response : Expression()),
        name_(scale_.changes_nothing() ? deparse(sources.fitted.input.formula.response) : scale_.name()) {}

  Prediction predict(std::size_t row, Kriging::Workspace& workspace) const override {
    const Trend& trend = sources_.trend;
    const double weight = trend.weights.empty() ? 1 : trend.weights[row] / trend.mean_weight;
    const auto [plain, clues] = sources_.model.start_of(row, weight, workspace);
    Forecast forecast = sources_.model.forecaster().forecast(clues);
    if (!trend.spreads.empty() && trend.spreads[row].df > 0)
      add_spread(trend.spreads[row], sources_.settings.level, forecast);
    Prediction prediction = on_scale(plain + forecast.correction, forecast);
    prediction.distance = clues.distance;
    return prediction;
  }

  TrialOutcome judge(const Trial& trial, const Forecast& forecast) const override {
    const double response = unswept_response(sources_.fitted.input.frame)[trial.row];
    const double plain = response - trial.plain_error;
    const Prediction prediction = on_scale(plain + forecast.correction, forecast);
    const double truth = scale_(response);
    const double plain_mean = on_scale(plain, sources_.model.forecaster().plain_forecast(trial.clues)).value;
    return {trial.clues.distance, truth - prediction.value, truth - plain_mean,
            prediction.lower <= truth && truth <= prediction.upper ? 1.0 : 0.0, prediction.upper - prediction.lower};
  }

  std::string meaning() const override {
    return fmt::format("the mean of {}, with an interval for the row's own value", name_);
  }

 private:
  // The mean of exp(y) is not exp of the mean of y, so it is taken over the errors, as in Duan's smearing.
  Prediction on_scale(double center, const Forecast& forecast) const {
    Prediction prediction{.value = center,
                          .lower = scale_(center + forecast.below),
                          .upper = scale_(center + forecast.above),
                          .se = forecast.se};
    if (scale_.changes_nothing()) return prediction;
    Forecast::Nodes values = forecast.errors;
    const double bias = mean(values);
    for (double& value : values) value = scale_(center + value - bias);
    prediction.value = mean(values);
    prediction.se = std::sqrt(variance(values));
    return prediction;
  }

  OutcomeSources sources_;
  ResponseScale scale_;
  std::string name_;
};

}  // namespace

std::unique_ptr<Outcomes> continuous_outcomes(const OutcomeSources& sources) {
  return std::make_unique<ContinuousOutcomes>(sources);
}

}  // namespace bml
