#pragma once

#include <vector>

#include "coding/codings.hpp"
#include "pairs/sums.hpp"

namespace bml {

// Keeps the pairs themselves in place of their sums, so that a refit can iterate to convergence.
class PairList final : public Sums {
 public:
  // In a panel, pairs() counts the periods that each pair shares.
  explicit PairList(const Panel* panel) : panel_(panel) {}
  PairList(const PairList&) = default;

  std::unique_ptr<Sums> copy() const override { return std::make_unique<PairList>(*this); }
  void add(std::span<const Pair> pairs) override;
  void add(std::span<const WeightedPair> pairs) override { items_.insert(items_.end(), pairs.begin(), pairs.end()); }
  void add(const Sums& other, double times) override;
  double pairs() const override;
  bool is_possible() const override { return pairs() > 0; }
  std::size_t bytes() const override { return sizeof(*this) + sizeof(WeightedPair) * items_.size(); }

  // Lists each distinct pair with its total weight, and omits those whose weights cancel.
  std::vector<WeightedPair> merged() const;

 private:
  const Panel* panel_;
  std::vector<WeightedPair> items_;
};

// A function that adds a fixed set of pairs to empty sums, in parallel. The thread count does not affect the result.
using AddsPairs = std::function<void(Sums& empty)>;

// The pairs must outlive what these return.
AddsPairs adding(std::span<const WeightedPair> pairs);
// Weights each pair by the number of codings that contain it.
AddsPairs adding(const Pairing& pairing);

}  // namespace bml
