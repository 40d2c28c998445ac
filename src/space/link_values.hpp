#pragma once

#include <span>
#include <vector>

#include "space/space.hpp"

// The spatial weights matrix W holds the links' values, each row divided by its total. A row without links is 0.
namespace bml {

// Fills in Space::values as the filter asks.
void set_link_values(Space& space, const NeighborFilter& filter, const ListedValue& listed);

// Gives a link's weight before W is row-standardized. The two units must be neighbors.
double link_value(const Space& space, Unit from, Unit to);
double row_total(const Space& space, Unit unit);
// Gives 1 / total for each row of W, or 0 where the total is 0.
std::vector<double> row_scales(const Space& space);

// These give the spatial lag Wx, for x in the order of the units or in that of the data's rows.
std::vector<double> lag_by_unit(const Space& space, std::span<const double> values);
std::vector<double> lag_by_row(const Space& space, std::span<const double> values);

std::vector<double> in_unit_order(const Locations& locations, std::span<const double> by_row);
std::vector<double> in_row_order(const Locations& locations, std::span<const double> by_unit);

}  // namespace bml
