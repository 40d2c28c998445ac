#pragma once

#include "resample/evidence.hpp"

namespace bml {

// The warnings that a finished result calls for.
void add_result_cautions(const Evidence& evidence, Result& result);

// Those that the data and the codings do.
std::vector<Warning> data_cautions(const Evidence& evidence);

}  // namespace bml
