#pragma once

#include "bml/result.hpp"
#include "space/locations.hpp"

namespace bml {

std::size_t checked_block_count(const InferenceOptions& options, std::size_t units);

// The warning, if any, that the locations are too few for the blocks that the options ask for.
std::optional<Warning> few_locations_warning(const Locations& locations, const InferenceOptions& options);

// Refuses options that cannot be used on data of this size, and returns the bytes that the analysis needs.
double check_options(const Options& options, std::size_t units, std::size_t edges, std::size_t columns);

}  // namespace bml
