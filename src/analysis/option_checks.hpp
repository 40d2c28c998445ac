#pragma once

#include "analysis/family_checks.hpp"
#include "bml/options.hpp"

namespace bml {

struct Locations;

// Refuses an empty list, and a method that is unknown or repeated.
void check_methods(const std::vector<Method>& methods);

std::size_t checked_block_count(const InferenceOptions& options, std::size_t units);

// Refuses options that cannot be used on data of this size, and returns the bytes that the analysis needs.
// A panel has more rows than units.
double check_options(const Options& options, std::size_t units, std::size_t edges, std::size_t columns,
                     std::size_t rows = 0);

// The same for a graph, with the check of coordinates below.
double check_options(const Options& options, const Graph& graph, std::size_t columns);

// Refuses a method that needs distances where there are none, or a cutoff that spans the map.
void require_coordinates_for(const Options& options, const Locations& locations);

// Refuses a family or an estimator that cannot fit such a model.
void require_methods_for_model(const Options& options, const ModelParts& parts);

}  // namespace bml
