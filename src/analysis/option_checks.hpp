#pragma once

#include "bml/options.hpp"
#include "model/features.hpp"

namespace bml {

// Refuses an empty list, and a method that is unknown or repeated.
void check_methods(const std::vector<Method>& methods);

std::size_t checked_block_count(const InferenceOptions& options, std::size_t units);

// Refuses options that cannot be used on data of this size, and returns the bytes that the analysis needs.
// A panel has more rows than units.
double check_options(const Options& options, std::size_t units, std::size_t edges, std::size_t columns,
                     std::size_t rows = 0);

// Takes the sizes from a graph, and also checks its features and that Conley's cutoff is shorter than the map.
double check_options(const Options& options, const Graph& graph, std::size_t columns);

// Refuses a model that the family or one of the methods cannot handle. `of_data` holds the features that the options do
// not show, as far as the caller knows them.
void check_features(const Options& options, Features of_data);

// Refuses what a border design does not take.
void check_border_options(const Options& options, Features of_data);

}  // namespace bml
