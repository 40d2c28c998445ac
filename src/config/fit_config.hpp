#pragma once

#include "config/analysis_config.hpp"
#include "config/data_config.hpp"
#include "config/json.hpp"

namespace bml {

struct FitConfig {
  // Whether some table has a line for each row, and so needs their ids.
  bool exports_rows() const { return export_residuals || analysis.options.exports_cells; }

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
