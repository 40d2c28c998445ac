#pragma once

#include "config/analysis_config.hpp"
#include "config/data_config.hpp"
#include "config/json.hpp"

namespace bml {

struct FitConfig {
  DataConfig data;
  std::string formula;
  AnalysisConfig analysis;
  bool export_effects = false;
  bool export_residuals = false;
  // With every default filled in.
  Json resolved;
  std::vector<std::string> unused_keys;
};

FitConfig read_fit_config(const Json& document, const Path& directory);

}  // namespace bml
