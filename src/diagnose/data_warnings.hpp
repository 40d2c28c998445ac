#pragma once

#include "bml/result.hpp"
#include "diagnose/table_hints.hpp"
#include "space/locations.hpp"

namespace bml {

class Sample;

// The warnings that the data, the codings and the blocks call for, whatever the estimates are. There are no hints
// without a table.
void add_data_warnings(const Sample& sample, const TableHints* hints, bool is_adaptive, std::vector<Warning>& warnings);

std::vector<Warning> dummy_warnings(const Frame& frame);

// The warning, if any, that the locations are too few for the blocks that the options ask for.
std::optional<Warning> few_locations_warning(const Locations& locations, const InferenceOptions& options);

}  // namespace bml
