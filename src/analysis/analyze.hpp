#pragma once

#include "bml/bml.hpp"
#include "diagnose/illustrations.hpp"
#include "diagnose/table_hints.hpp"

namespace bml {

struct Analysis {
  Result result;
  Illustrations illustrations;
};

// analyze() for a frame that comes from a table, and with what a report draws if that is wanted.
Analysis analyze_table(const Frame& frame, const Graph& graph, const Options& options, const TableHints& hints = {},
                       bool illustrated = true);

}  // namespace bml
