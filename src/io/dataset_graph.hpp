#pragma once

#include "config/analysis_config.hpp"
#include "io/dataset.hpp"

namespace bml {

// Builds the graph over a data set's rows, and adds a warning that names its islands.
Graph dataset_graph(Dataset& dataset, const NeighborConfig& config, const CodingOptions& codings);

}  // namespace bml
