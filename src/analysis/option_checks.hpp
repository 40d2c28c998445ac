#pragma once

#include "bml/options.hpp"

namespace bml {

struct Locations;

std::size_t checked_block_count(const InferenceOptions& options, std::size_t units);

// Refuses options that cannot be used on data of this size, and returns the bytes that the analysis needs.
double check_options(const Options& options, std::size_t units, std::size_t edges, std::size_t columns);

// Refuses a method that needs distances where there are none.
void require_coordinates_for(const Options& options, const Locations& locations);

}  // namespace bml
