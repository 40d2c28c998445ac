#pragma once

#include "analysis/analyze.hpp"

namespace bml {

// Does for a frame with regions what analyze_table() does for any other. It draws no codings.
Analysis analyze_borders(const Frame& frame, const Graph& graph, const Options& options, const TableHints* hints);

}  // namespace bml
