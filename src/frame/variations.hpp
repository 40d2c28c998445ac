#pragma once

#include "frame/lag_map.hpp"
#include "frame/term_column.hpp"

// How the terms' columns change with each driver (see frame/drivers.hpp) that is more than one plain term.
namespace bml {

// For marginal effects. A lag is a driver of its own.
std::vector<Variation> variations_through(Terms terms, const std::vector<Expression>& offsets, const Scope& scope);

// For impacts, which follow a driver through the lags. `spreads` says whether the response has a spatial lag.
std::vector<Spillover> spillovers_through(const Terms& terms, const Scope& scope, const LagMap& map, bool spreads);

}  // namespace bml
