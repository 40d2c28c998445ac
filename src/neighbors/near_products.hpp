#pragma once

#include <functional>

#include "bml/options.hpp"
#include "linalg/matrix.hpp"
#include "space/locations.hpp"

namespace bml {

// Writes a unit's values.
using UnitValues = std::function<void(Unit unit, double* values)>;

// Gives the middle of Conley's sandwich, the sum of K_ij s_i s_j' over all i and j, where s has `width` values and K is
// 0 beyond the cutoff. The earth's radius is fixest's 6,376 km, so that a cutoff admits the same rows in both.
Matrix near_products(const Locations& locations, std::size_t width, const UnitValues& values_of, double cutoff,
                     CutoffKernel kernel);

}  // namespace bml
