#pragma once

#include "config/analysis_config.hpp"
#include "prepare/dataset.hpp"

namespace bml {

// A panel's units as a data set of their own, from which the graph, the codings and the blocks are read.
struct PanelUnits {
  Dataset units;
  std::vector<std::uint32_t> unit_of_row;
  std::vector<std::uint32_t> period_of_row;
};

// Adapts the needs of a cross-section to a panel: adds the unit and time columns, and joins weights by unit.
void add_panel_needs(DataNeeds& needs, const PanelColumns& panel);

// Refuses two rows of one unit and period, and a unit whose location, block or group of neighbors changes.
PanelUnits panel_units(const Dataset& rows, const PanelColumns& panel, const AnalysisConfig& config);

}  // namespace bml
