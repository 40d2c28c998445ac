#pragma once

#include <string_view>

#include "bml/error.hpp"
#include "bml/frame.hpp"
#include "bml/graph.hpp"
#include "bml/options.hpp"
#include "bml/result.hpp"
#include "bml/run.hpp"

namespace bml {

/// Draws codings from the graph, fits the regression under each, and combines the fits.
///
///     const auto graph = bml::nearest_neighbors(points, 6);
///     const auto result = bml::analyze(frame, graph, {.codings = {.count = 1000}, .seed = 7});
///
/// Runs on the caller's oneTBB arena, and gives the same bits on any number of threads. Throws InputError for data or
/// options that cannot be used; a method that fails on usable data says so in its status.
BML_API Result analyze(const Frame& frame, const Graph& graph, const Options& options = {});

BML_API std::string_view version();

}  // namespace bml
