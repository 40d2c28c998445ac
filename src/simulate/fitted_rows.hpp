#pragma once

#include <span>
#include <vector>

#include "bml/frame.hpp"

namespace bml {

// The rows of a fit, on which a study puts noise in place of the response.
struct FittedRows {
  // Any effects are swept out of it. A border design's pairs are not yet stacked.
  Frame frame;
  Graph graph;
  // Those of the real response, by least squares.
  std::vector<double> residuals{};
  // The codes of design.errors.regions.column, if that is set.
  std::vector<std::uint32_t> shocked_regions{};
};

// Fits least squares to each response, on the frame's predictors and effects, and leaves the residuals in its place.
void take_residuals(const FittedRows& rows, std::span<std::vector<double>> responses);

}  // namespace bml
