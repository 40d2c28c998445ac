#pragma once

#include "config/analysis_config.hpp"
#include "prepare/dataset.hpp"

namespace bml {

// Adds what the graph needs from the data file.
void add_graph_needs(DataNeeds& needs, const NeighborConfig& config, Inputs& inputs);

// Builds the graph over a data set's rows, and adds a warning that names its islands.
Graph dataset_graph(Dataset& dataset, const NeighborConfig& config, const CodingOptions& codings, Inputs& inputs);

// Links the rows whose polygons touch, by the config's rule. `no` is how a warning spells false for the caller.
std::vector<Link> polygon_links(Dataset& dataset, const NeighborConfig& config, const NeighborFilter& filter,
                                std::string_view no = "false");

}  // namespace bml
