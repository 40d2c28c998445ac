#pragma once

#include "evidence/evidence.hpp"

namespace bml {

// What failed or is in doubt: in the codings' fits; and in the methods' estimates, intervals and tests.
void add_coding_warnings(const Evidence& evidence, Result& result);
void add_method_warnings(const Evidence& evidence, Result& result);

// Whether the headline's intervals rest on tiles and not on blocks.
bool has_adaptive_headline(const Result& result);

}  // namespace bml
