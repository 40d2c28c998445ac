#pragma once

#include "formula/formula.hpp"

namespace bml {

// Reads the part of a formula after its bar: groups such as f and f^g, groups with slopes f[x], and slopes alone
// f[[x]].
void read_effects(const Expression& effects, Formula& formula);

}  // namespace bml
