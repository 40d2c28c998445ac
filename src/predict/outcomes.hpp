#pragma once

#include "predict/kriged_model.hpp"
#include "predict/prediction.hpp"

namespace bml {

// Turns what is kriged into predictions of one kind of response.
class Outcomes {
 public:
  Outcomes() = default;
  Outcomes(const Outcomes&) = delete;
  Outcomes& operator=(const Outcomes&) = delete;
  virtual ~Outcomes() = default;

  // The distance is a straight line, and the trend is left out.
  virtual Prediction predict(std::size_t row, Kriging::Workspace& workspace) const = 0;
  virtual TrialOutcome judge(const Trial& trial, const Forecast& forecast) const = 0;
  // Completes "Each prediction is".
  virtual std::string meaning() const = 0;
};

// All of these must outlive the outcomes that are made from them.
struct OutcomeSources {
  const FittedData& fitted;
  const FittedCoefficients& coefficients;
  const Trend& trend;
  const KrigedModel& model;
  const PredictionSettings& settings;
};

std::unique_ptr<Outcomes> continuous_outcomes(const OutcomeSources& sources);
std::unique_ptr<Outcomes> discrete_outcomes(const OutcomeSources& sources);

}  // namespace bml
