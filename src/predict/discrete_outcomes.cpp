#include <cmath>

#include "family/family.hpp"
#include "likelihood/glm.hpp"
#include "math/distributions.hpp"
#include "predict/latent_spread.hpp"
#include "predict/local_mean.hpp"
#include "predict/outcomes.hpp"

namespace bml {
namespace {

// The noise of a discrete response hides the part of a field whose range is short. Where there is a field at all, this
// allows for as much Pearson variance as the covariance could miss, a few standard errors of a correlation.
double hidden_variance(double sill, std::size_t rows) {
  const double se = 1 / std::sqrt(rows);
  return 4 * se * sill / (sill + se);
}

class DiscreteOutcomes final : public Outcomes {
 public:
  explicit DiscreteOutcomes(const OutcomeSources& sources)
      : sources_(sources),
        frame_(sources.fitted.input.frame),
        forecaster_(sources.model.forecaster()),
        margin_(spec_of(sources.fitted.input.options.family).discrete.value()),
        indices_(indices_of(
            frame_, frame_.response.size(),
            Eigen::Map<const Vector>(sources.coefficients.values.data(), std::ssize(sources.coefficients.values)))),
        local_mean_(fit_local_mean()),
        spread_(fit_spread()),
        hidden_variance_(
            hidden_variance(forecaster_.covariance().field_at(0) * sources.trend.mean_weight, indices_.size())),
        normal_critical_(normal_quantile((1 + sources.settings.level) / 2)),
        critical_(sources.coefficients.critical_value * normal_critical_ /
                  normal_quantile((1 + sources.fitted.input.options.inference.level) / 2)) {}

  Prediction predict(std::size_t row, Kriging::Workspace& workspace) const override {
    const Trend& trend = sources_.trend;
    const double index = trend.values[row];
    const double weight = std::pow(working_row_within(margin_, 0, index).multiplier, 2) / trend.mean_weight;
    const auto [plain, clues] = sources_.model.start_of(row, weight, workspace);
    const double offset = trend.offset.empty() ? 0 : trend.offset[row];
    const double local =
        local_index({index, plain + offset + forecaster_.calibration().correction(clues) - index, clues.gap}, clues);
    const double field_sd = spread_.sd_for(clues.gap * trend.mean_weight + hidden_variance_);
    const double trend_se = std::sqrt(trend_variance(row));
    const auto [center, variance] = spread_.around(local, field_sd);
    const double half_width = std::hypot(normal_critical_ * field_sd, critical_ * trend_se);
    const MeanResponse mean = margin_.mean(local);
    // A very skewed distribution can have its mean beyond a limit.
    return {.value = mean.value,
            .lower = std::min(mean.value, margin_.mean(center - half_width).value),
            .upper = std::max(mean.value, margin_.mean(center + half_width).value),
            .se = std::hypot(std::sqrt(variance), mean.slope * trend_se),
            .distance = clues.distance};
  }

  TrialOutcome judge(const Trial& trial, const Forecast& forecast) const override {
    const double response = frame_.response[trial.row];
    const LocalMean::Evidence plain = evidence_of(trial, 0);
    return {trial.clues.distance,
            response - margin_.mean(local_index(evidence_of(trial, forecast.correction), trial.clues)).value,
            response - margin_.mean(plain.index + plain.kriged).value};
  }

  std::string meaning() const override { return "the mean response at its place, with an interval for that mean"; }

 private:
  // A row that cannot be kriged keeps the fit's own mean.
  double local_index(const LocalMean::Evidence& evidence, const Clues& clues) const {
    return std::isnan(clues.distance) ? evidence.index : local_mean_.index(evidence);
  }

  LocalMean::Evidence evidence_of(const Trial& trial, double correction) const {
    return {indices_[trial.row], sources_.trend.residuals[trial.row] - trial.plain_error + correction, trial.clues.gap};
  }

  LocalMean::Evidence evidence_of(const Trial& trial) const {
    return evidence_of(trial, forecaster_.calibration().correction(trial.clues));
  }

  LocalMean fit_local_mean() const {
    std::vector<LocalMean::Case> cases;
    for (const Trial& trial : forecaster_.trials()) cases.push_back({frame_.response[trial.row], evidence_of(trial)});
    return {margin_, forecaster_.covariance(), cases, static_cast<double>(distinct_rows(forecaster_.trials()))};
  }

  LatentSpread fit_spread() const {
    std::vector<double> fitted;
    std::vector<double> local;
    for (const Trial& trial : forecaster_.trials()) {
      fitted.push_back(indices_[trial.row]);
      local.push_back(local_index(evidence_of(trial), trial.clues));
    }
    return {margin_, fitted, local};
  }

  // Returns x'Vx, the variance of a new row's x'beta when the coefficients have the covariance V.
  double trend_variance(std::size_t row) const {
    std::vector<double> x(frame_.intercept ? 1 : 0, 1);
    for (const Predictor& predictor : sources_.trend.predictors.columns) x.push_back(predictor.values[row]);
    double sum = 0;
    for (std::size_t a = 0; a < x.size(); ++a) {
      for (std::size_t b = 0; x[a] != 0 && b < x.size(); ++b)
        sum += x[b] == 0 ? 0 : x[a] * x[b] * sources_.coefficients.covariance[a * x.size() + b];
    }
    return sum;
  }

  OutcomeSources sources_;
  const Frame& frame_;
  const Forecaster& forecaster_;
  const DiscreteMargin& margin_;
  // Those of the fitted rows.
  std::vector<double> indices_;
  LocalMean local_mean_;
  LatentSpread spread_;
  double hidden_variance_;
  // The half-widths of the field's interval and of the coefficients', in standard errors.
  double normal_critical_;
  double critical_;
};

}  // namespace

std::unique_ptr<Outcomes> discrete_outcomes(const OutcomeSources& sources) {
  return std::make_unique<DiscreteOutcomes>(sources);
}

}  // namespace bml
