#pragma once

#include "effects/impact_sources.hpp"
#include "model/fit.hpp"
#include "pairs/basis.hpp"
#include "plan/plan.hpp"
#include "sample/block_sums.hpp"

namespace bml {

// The first fit with instruments, which uses all of them and every edge once, and its overidentifying moments.
struct InstrumentStart {
  InstrumentStart(const BlockSums& edge_moments, const Basis& basis);

  Fit fit;
  // There is one moment for each overidentifying restriction. Their covariance is clustered by block.
  Vector free_moments;
  Matrix covariance;
  std::vector<std::string> dropped_instruments;
};

// The regression, ready for Sample. With a spatial lag, `start` is the first fit, which gave the optimal instrument.
struct Regression {
  Basis basis;
  std::optional<InstrumentStart> start{};
};

Regression regression_of(const Plan& plan, const Frame& frame);

}  // namespace bml
