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
  // By row, as the user gave them. In a study the frame has no response of its own.
  const Frame& frame;
  std::span<const double> response;
  // The same by unit, with orthonormal predictors.
  const Basis& basis;

  const Options& options;
  // Of all codings. A model needs it only to find the fit at which it sums its scores.
  std::function<const Pairing&()> pairing;
};

// A family's likelihood of pairs, on one data set. Any thread may call it.
class Model {
 public:
  Model() = default;
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  virtual ~Model() = default;

  // For blocks; and for a coding, if those differ.
  virtual std::unique_ptr<Sums> empty_sums() const = 0;
  virtual std::unique_ptr<Sums> empty_coding_sums() const { return empty_sums(); }
  // What adds some pairs of a stretch, by their places in it, to a coding's sums; or nothing, if add() does as well.
  using StretchAdder = std::function<void(Sums& sums, std::span<const std::uint16_t> places)>;
  virtual StretchAdder adder_for(std::span<const Pair> /*stretch*/) const { return {}; }

  // The coefficients, and then the family's parameters.
  virtual Fit estimate(const Sums& sums) const = 0;
  // The same, with the covariance and the tests that hold for independent pairs.
  virtual PairFit fit(const Sums& sums) const = 0;
  // The estimate and status of fit(), for a model that can give them sooner alone.
  virtual PairFit bare_fit(const Sums& sums) const { return fit(sums); }

  // Where fit() is only a step from the pooled fit: the full fit to these pairs.
  virtual std::optional<PairFit> exact_fit(std::span<const Pair> /*pairs*/) const { return std::nullopt; }
  // The response less its fitted value, by row.
  virtual std::vector<double> residuals(const Vector& coefficients) const = 0;
  // The linear regression that behaves like the model near its pooled fit, which must not have failed.
  virtual const Basis& working_basis() const = 0;
};

}  // namespace bml
