#pragma once

#include <memory>
#include <span>
#include <vector>

#include "bml/options.hpp"
#include "model/terms.hpp"

// The table of models. This header is light, so that configs and reports can read it.
namespace bml {

class Model;
struct ModelData;

struct FamilySpec {
  // What a fit reports after the coefficients.
  std::vector<Term> parameters;
  // A predictor with one of these names, or with that of a term that the run reports, is written in backticks.
  std::vector<std::string> reserved_names;
  // Whether y = X beta + e, with sums that are Moments. Least squares and its relatives need that.
  bool is_linear;
  std::unique_ptr<Model> (*make)(const ModelData& data);
};

// Each is defined in the file of its name.
#define BML_DECLARE(name) FamilySpec name##_family();
BML_FAMILIES(BML_DECLARE)
#undef BML_DECLARE

const FamilySpec& spec_of(Family family);

}  // namespace bml
