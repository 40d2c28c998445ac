#pragma once

#include <functional>

#include "bml/options.hpp"
#include "linalg/matrix.hpp"
#include "space/locations.hpp"

namespace bml {

// Writes a unit's values.
using UnitValues = std::function<void(Unit unit, double* values)>;

// The sum of K_ij s_i s_j' over all i and j, where s has `width` values and K is 0 beyond the cutoff.
// On the sphere it takes fixest's radius of the earth, 6,376 km, so that a cutoff admits the same rows as it does
// there.
Matrix near_products(const Locations& locations, std::size_t width, const UnitValues& values_of, double cutoff,
                     CutoffKernel kernel);

}  // namespace bml
