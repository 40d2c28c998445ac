#pragma once

#include <functional>

#include "coding/codings.hpp"
#include "model/basis.hpp"
#include "model/fit.hpp"
#include "model/sums.hpp"

namespace bml {

// What a model is fitted to. All of it outlives the model.
struct ModelData {
  // By row, as the user gave them. In a study the frame has no response of its own.
  const Frame& frame;
  std::span<const double> response;
  // The same by unit, with orthonormal predictors.
  const Basis& basis;
  const Locations& locations;
  // The pairs of all codings. A model needs them only to find the fit at which it sums its scores.
  std::function<std::span<const CountedPair>()> pairs;
};

// A family's likelihood of pairs, on one data set. Any thread may call it.
class Model {
 public:
  Model() = default;
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  virtual ~Model() = default;

  virtual std::unique_ptr<Sums> empty_sums() const = 0;

  // The coefficients, and then the family's parameters.
  virtual Fit estimate(const Sums& sums) const = 0;
  // The same, with the covariance and the tests that hold for independent pairs.
  virtual PairFit fit(const Sums& sums) const = 0;

  // By row.
  virtual std::vector<double> residuals(const Vector& coefficients) const = 0;
};

}  // namespace bml
