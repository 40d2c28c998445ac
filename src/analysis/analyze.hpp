#pragma once

#include "bml/bml.hpp"
#include "diagnose/illustrations.hpp"
#include "diagnose/table_hints.hpp"

namespace bml {

struct Analysis {
  Result result;
  Illustrations illustrations;
};

// Runs analyze() on a frame that comes from a table. If `illustrated`, it also gathers what a report draws.
Analysis analyze_table(const Frame& frame, const Graph& graph, const Options& options, const TableHints& hints = {},
                       bool illustrated = true);

}  // namespace bml
