#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "bml/options.hpp"
#include "space/neighbor_rule.hpp"

namespace bml {

class Section;

struct NeighborConfig {
  NeighborRule rule;
  std::optional<double> min_distance;
  std::optional<std::string> within;
  std::filesystem::path file;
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
