#pragma once

#include <optional>

#include "config/analysis_config.hpp"
#include "config/data_config.hpp"
#include "simulate/design.hpp"

namespace bml {

// What names a file is filled into `design` once the file is read.
struct DesignConfig {
  Design design;
  std::optional<DataConfig> layout_file;
};

// Reads all but `neighbors`, whose default lies outside this section.
DesignConfig read_design(const Section& section);

}  // namespace bml
