#pragma once

#include "effects/impact_sources.hpp"
#include "model/fit.hpp"
#include "pairs/basis.hpp"
#include "plan/plan.hpp"
#include "sample/block_sums.hpp"

namespace bml {

// The fit with all instruments to every edge once, and what it leaves unexplained of the instruments' moments.
struct InstrumentStart {
  InstrumentStart(const BlockSums& edge_moments, const Basis& basis);

  Fit fit;
  // One for each instrument too many, and their covariance from the blocks.
  Vector free_moments;
  Matrix covariance;
  std::vector<std::string> dropped_instruments;
};

// A frame with its response, ready for Sample. A spatial lag needs a first fit for that, to find its instrument.
struct Regression {
  Basis basis;
  std::optional<InstrumentStart> start{};
};

Regression regression_of(const Plan& plan, const Frame& frame);

}  // namespace bml
