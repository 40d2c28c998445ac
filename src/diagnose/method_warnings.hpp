#pragma once

#include "sample/sample.hpp"

namespace bml {

// What failed or is in doubt: in the codings' fits; and in the methods' estimates, intervals and tests.
void add_coding_warnings(const Sample& sample, Result& result);
void add_method_warnings(const Sample& sample, Result& result);

// Whether the headline's intervals rest on tiles and not on blocks.
bool has_adaptive_headline(const Result& result);

}  // namespace bml
