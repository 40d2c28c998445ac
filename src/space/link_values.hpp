#pragma once

#include <span>
#include <vector>

#include "space/space.hpp"

// W: the graph's links with their values, each row divided by its total. A row without links is 0.
namespace bml {

// Fills in Space::values as the filter asks.
void set_link_values(Space& space, const NeighborFilter& filter, const ListedValue& listed);

// Before standardizing. The two must be neighbors.
double link_value(const Space& space, Unit from, Unit to);
double row_total(const Space& space, Unit unit);
// 1 over each total, or 0.
std::vector<double> row_scales(const Space& space);

// W times values that come by unit, or by row.
std::vector<double> lag_by_unit(const Space& space, std::span<const double> values);
std::vector<double> lag_by_row(const Space& space, std::span<const double> values);

std::vector<double> in_unit_order(const Locations& locations, std::span<const double> by_row);
std::vector<double> in_row_order(const Locations& locations, std::span<const double> by_unit);

}  // namespace bml
