#pragma once

#include "bml/bml.hpp"
#include "resample/illustrations.hpp"
#include "resample/table_hints.hpp"

namespace bml {

struct Analysis {
  Result result;
  Illustrations illustrations;
};

// analyze(), with what a report draws.
Analysis analyze_and_illustrate(const Frame& frame, const Graph& graph, const Options& options,
                                const TableHints& hints = {});

}  // namespace bml
