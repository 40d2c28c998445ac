#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "bml/result.hpp"
#include "likelihood/margin.hpp"
#include "model/features.hpp"
#include "model/terms.hpp"

// The table of families. This header needs no Eigen, so that configs and reports can include it.
namespace bml {

class Model;
struct ModelData;
struct Fit;

// The results from which a family decides on its own warnings.
struct FamilyFit {
  const Frame& frame;
  Features features;
  const Fit& pooled;
  // Whether the pooled fit is separated, degenerate or not converged, in which case no method has an estimate.
  bool has_failed;
  // The residuals of the headline method, by row.
  std::span<const double> residuals;
};

// How a Monte Carlo study draws a family's response, and finds the values that its estimates aim at.
struct FamilySimulation {
  enum class Truths {
    of_design,
    // The errors' variance is not identified, so the coefficients are those of the design over the errors' sd.
    over_error_sd,
    // The intercept and the parameters have no closed form, and come from a fit to many extra draws.
    of_large_fit
  };

  // Gives y from the index x'beta and the row's error. Without it, y is their sum.
  double (*draw)(double index, double error) = nullptr;
  // Whether `draw` takes the error's quantile, from 0 to 1. If not, it takes the error itself, which must be normal.
  bool takes_quantile = false;
  // The design's innovations, unless its config names others. If this is empty they are normal.
  std::string_view innovations{};
  Truths truths = Truths::of_design;
};

struct FamilySpec {
  const ResponseRule* response_rule() const { return discrete ? &discrete->response : nullptr; }

  // A fit reports these after the coefficients.
  std::vector<Term> parameters;
  // A predictor with one of these names, or with that of a term that the run reports, is written in backticks.
  std::vector<std::string> reserved_names{};
  // The features that every model of the family has, and the others that it can be combined with.
  Features features{};
  Support support;
  // Without a discrete margin, y = X beta + e.
  std::optional<DiscreteMargin> discrete{};
  std::unique_ptr<Model> (*make)(const ModelData& data) = nullptr;
  void (*add_warnings)(const FamilyFit& fit, Result& result) = nullptr;
  FamilySimulation simulation{};
  // A report explains the terms with this paragraph.
  std::string reading{};
};

// Each is defined in the file of its name.
#define BML_DECLARE(name) FamilySpec name##_family();
BML_FAMILIES(BML_DECLARE)
#undef BML_DECLARE

const FamilySpec& spec_of(Family family);

// These include the features of the options' family.
Features features_of(const Options& options);

// Refuses a model that the family cannot fit.
void require_support(Family family, Features model);

// Refuses a response or an offset that the family does not allow, in a frame that no formula has checked.
void check_response(Family family, const Frame& frame);

// Notes if a continuous family is fitted to a response of 0 and 1, and returns whether it is.
bool note_binary_response(const Frame& frame, Result& result);

}  // namespace bml
