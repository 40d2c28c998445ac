#pragma once

#include "predict/accuracy.hpp"
#include "predict/trend.hpp"

namespace bml {

// Whatever is not known or was not asked for is missing.
struct Prediction {
  double trend = missing;
  double value = missing;
  double lower = missing;
  double upper = missing;
  double se = missing;
  double distance = missing;
};

struct PredictionSettings {
  double level;
  bool undoes_response = false;
  bool wants_accuracy = false;
  bool is_trend_alone = false;
};

struct Predictions {
  // One for each new row.
  std::vector<Prediction> rows;
  std::vector<AccuracyClass> accuracy{};
};

// Adds its warnings and notes to the rows, and gives a status to those that it cannot predict. docs/prediction.md has
// the method.
Predictions predict(const FittedData& fitted, const FittedCoefficients& coefficients, NewRows& rows,
                    const PredictionSettings& settings);

}  // namespace bml
