#pragma once

#include "bml/options.hpp"

namespace bml {

// Refuses options that cannot be used on data of this size, and returns the bytes that the analysis needs.
double check_options(const Options& options, std::size_t units, std::size_t edges, std::size_t columns);

}  // namespace bml
