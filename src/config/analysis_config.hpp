#pragma once

#include <optional>
#include <string>

#include "bml/options.hpp"
#include "config/json.hpp"
#include "neighbors/neighbor_rule.hpp"
#include "system/path.hpp"

namespace bml {

class Section;

// How to read a weights file.
struct WeightsSettings {
  // What its ids refer to, where the config says: a column, or the rows' positions in the data file.
  std::optional<std::string> column;
  bool are_positions = false;
  // Whether the config says what W's entries are, and whether those are the file's values.
  bool settles_values = false;
  bool takes_values = false;
  // Whether links keep their direction, where the config says.
  std::optional<bool> is_directed;
};

struct NeighborConfig {
  NeighborRule rule;
  std::optional<double> min_distance;
  std::optional<std::string> within;
  Path file;
  WeightsSettings weights;
  // Whether polygons can touch without a common vertex, and across what gap.
  bool joins_borders = true;
  double snap = 0;
  // Whether rows that the filter rejects, or that a panel lacks, count in their neighbors' lags, if the config says.
  std::optional<bool> keeps_filtered;
};

// The settings that fits and studies share. What names a file or a column is filled into `options` once it is read.
struct AnalysisConfig {
  NeighborConfig neighbors;
  Options options;
  Path codings_file;
  std::optional<std::string> block_column;
  std::optional<std::string> weights;
  std::vector<std::string> clusters;
  std::optional<std::string> border;
};

struct AnalysisDefaults {
  std::string neighbors = "knn";
  std::size_t codings = CodingOptions{}.count;
  bool spatial_lag = false;
  Family family = Options().family;
};

NeighborConfig read_neighbors(const Section& neighbors, const std::string& default_type);

AnalysisConfig read_analysis(const Section& root, const AnalysisDefaults& defaults);

// Of a stored summary or model section, which in bml 0.1 did not always say.
Family family_in(const Json& stored);

}  // namespace bml
