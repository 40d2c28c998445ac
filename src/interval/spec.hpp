#pragma once

#include <optional>

#include "bml/result.hpp"
#include "model/features.hpp"

// The table of intervals. This header needs no Eigen, so that configs and reports can include it.
namespace bml {

struct IntervalTask;
struct Intervals;

// What an interval takes its variance from. It can be used with any estimator that supplies that source.
enum class VarianceSource : std::uint8_t {
  // Fisher's information, which holds if the pairs are independent.
  pair_covariance,
  // The covariance under the estimator's own model of all rows.
  model_covariance,
  // The others are parts of the estimator's Influence.
  codings,
  blocks,
  tiles,
  rows
};

struct IntervalSpec {
  // How far it can be trusted as the headline, from most to least.
  enum class Standing { sound, needs_independent_pairs, too_short };

  Intervals (*build)(const IntervalTask& task);
  VarianceSource source;
  Support support{};
  Standing standing = Standing::sound;
  // Whether it takes inference.bootstrap_draws.
  bool draws_blocks = false;
  // Every result that has the interval carries this warning.
  std::optional<Warning> warning{};
};

// Each is defined in the file of its name, but the bootstraps share one, and `robust` and `conley` are in sandwich.cpp.
#define BML_DECLARE(name) IntervalSpec name##_interval();
BML_INTERVALS(BML_DECLARE)
#undef BML_DECLARE

}  // namespace bml
