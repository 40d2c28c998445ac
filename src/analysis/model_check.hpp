#pragma once

#include "bml/frame.hpp"
#include "bml/options.hpp"

namespace bml {

// Refuses what analyze() would refuse about the variables, such as aliased terms, without fitting.
void check_model(const Frame& frame);

// Also checks the spatial lag and the methods. Returns the names of the coefficients.
std::vector<std::string> check_model(const Frame& frame, const Graph& graph, const Options& options);

// Draws the first few codings to refuse settings such as an unreachable size. Returns the number of blocks.
std::size_t check_codings(const Graph& graph, Options options, std::size_t columns);

}  // namespace bml
