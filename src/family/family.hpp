#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "bml/options.hpp"
#include "model/terms.hpp"

// The table of models. This header is light, so that configs and reports can read it.
namespace bml {

class Model;
struct ModelData;
enum class ResponseKind;

// One row of a discrete family's likelihood, at the index x'beta + offset.
struct WorkingRow {
  // The root of its information, and its Pearson residual. Their product is its score.
  double multiplier;
  double residual;
};

// The mean response as a function of the index, with its first two derivatives.
struct MeanResponse {
  double value;
  double slope;
  double curvature;
};

// A row's distribution under a discrete family.
struct DiscreteMargin {
  // 0 or 1; or else any count.
  bool is_binary;
  MeanResponse (*mean)(double index);
  WorkingRow (*working_row)(double y, double index);
  double (*loglik)(double y, double index);

  bool allows(double y) const { return is_binary ? y == 0 || y == 1 : y >= 0; }
};

struct FamilySpec {
  // What a fit reports after the coefficients.
  std::vector<Term> parameters;
  // A predictor with one of these names, or with that of a term that the run reports, is written in backticks.
  std::vector<std::string> reserved_names;
  // Without it, y = X beta + e.
  std::optional<DiscreteMargin> discrete{};
  // Whether it is fitted by the scores of a likelihood of pairs, and not by moments. It then takes no larger groups,
  // and its jackknife works on the terms' scales.
  bool is_fitted_by_scores = false;
  std::unique_ptr<Model> (*make)(const ModelData& data);
};

// Each is defined in the file of its name.
#define BML_DECLARE(name) FamilySpec name##_family();
BML_FAMILIES(BML_DECLARE)
#undef BML_DECLARE

const FamilySpec& spec_of(Family family);
ResponseKind response_kind(Family family);

}  // namespace bml
