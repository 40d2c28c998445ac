#pragma once

#include <memory>
#include <span>
#include <stdexcept>

#include "space/locations.hpp"

namespace bml {

struct WeightedPair {
  Pair pair;
  // The weight is a count of codings or half of such a count, so a float holds it exactly.
  float weight;
};

// All that a fit needs from a set of pairs, in a form that adds over pairs. For a Gaussian model these are moments. A
// model without sufficient statistics can sum its scores and Hessians at one fit, and take a Newton step from there.
// Codings, the jackknife and the bootstrap see nothing else of a model.
class Sums {
 public:
  Sums& operator=(const Sums&) = delete;
  virtual ~Sums() = default;

  virtual std::unique_ptr<Sums> copy() const = 0;

  virtual void add(std::span<const Pair> pairs) = 0;
  virtual void add(std::span<const WeightedPair> pairs) = 0;
  // Adds groups of more than two units. `members` lists the groups end to end; `weights` has one each, or is empty.
  virtual void add_groups(std::span<const Unit> /*members*/, std::span<const double> /*weights*/) {
    throw std::logic_error("these sums take only pairs");
  }
  // Adds `times` times `other`, which must have started as a copy of the same empty sums.
  virtual void add(const Sums& other, double times) = 0;

  // The total weight of the pairs that were added.
  virtual double pairs() const = 0;
  // Whether some pairs with positive weights could have these sums. After subtracting, that need not be so.
  virtual bool is_possible() const = 0;
  virtual std::size_t bytes() const = 0;

 protected:
  Sums() = default;
  Sums(const Sums&) = default;
};

}  // namespace bml
