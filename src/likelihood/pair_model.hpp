#pragma once

#include <functional>
#include <optional>

#include "coding/codings.hpp"
#include "model/fit.hpp"
#include "pairs/basis.hpp"
#include "pairs/sums.hpp"

namespace bml {

// What a model is fitted to. All of it outlives the model.
struct ModelData {
  // These are in the user's row order. In a Monte Carlo study the frame has no response of its own.
  const Frame& frame;
  std::span<const double> response;
  // The basis holds the same data in the order of the units, with orthonormal predictors.
  const Basis& basis;

  const Options& options;
  // Returns the pairs of all codings. A model needs them only for the pooled fit at which it evaluates its scores.
  std::function<const Pairing&()> pairing;
};

// A family's likelihood of pairs, on one data set. Any thread may call it.
class Model {
 public:
  Model() = default;
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  virtual ~Model() = default;

  // These return empty sums for a block and for a coding. A model may use a different kind for each.
  virtual std::unique_ptr<Sums> empty_sums() const = 0;
  virtual std::unique_ptr<Sums> empty_coding_sums() const { return empty_sums(); }
  // adder_for() precomputes for a run of pairs, and returns a function that adds those at given positions to a coding's
  // sums. It returns an empty function if Sums::add() is as fast.
  using StretchAdder = std::function<void(Sums& sums, std::span<const std::uint16_t> places)>;
  virtual StretchAdder adder_for(std::span<const Pair> /*stretch*/) const { return {}; }

  // Estimates the coefficients, followed by the family's parameters.
  virtual Fit estimate(const Sums& sums) const = 0;
  // Does the same, and adds the covariance and the tests that are valid for independent pairs.
  virtual PairFit fit(const Sums& sums) const = 0;
  // Returns at least the estimate and status of fit(). A model overrides it if skipping the inference saves time.
  virtual PairFit bare_fit(const Sums& sums) const { return fit(sums); }

  // Fits these pairs to convergence if fit() is only one Newton step from the pooled fit; otherwise returns nothing.
  virtual std::optional<PairFit> exact_fit(std::span<const Pair> /*pairs*/) const { return std::nullopt; }
  // The response less its fitted value, by row.
  virtual std::vector<double> residuals(const Vector& coefficients) const = 0;
  // The linear regression that behaves like the model near its pooled fit, which must not have failed.
  virtual const Basis& working_basis() const = 0;
};

}  // namespace bml
