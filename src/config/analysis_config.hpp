#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "bml/options.hpp"
#include "space/neighbor_rule.hpp"

namespace bml {

class Section;

// How to read a weights file.
struct WeightsSettings {
  // What its ids refer to, where the config says: a column, or the rows' positions in the data file.
  std::optional<std::string> column;
  bool are_positions = false;
  // Whether the config says that its values are not to count.
  bool ignores_values = false;
};

struct NeighborConfig {
  NeighborRule rule;
  std::optional<double> min_distance;
  std::optional<std::string> within;
  std::filesystem::path file;
  WeightsSettings weights;
};

// The settings that fits and studies share. What names a file or a column is filled into `options` once it is read.
struct AnalysisConfig {
  NeighborConfig neighbors;
  Options options;
  std::filesystem::path codings_file;
  std::optional<std::string> block_column;
};

struct AnalysisDefaults {
  std::string neighbors = "knn";
  std::size_t codings = CodingOptions{}.count;
};

NeighborConfig read_neighbors(const Section& neighbors, const std::string& default_type);

AnalysisConfig read_analysis(const Section& root, const AnalysisDefaults& defaults);

}  // namespace bml
