#pragma once

#include <optional>

#include "sample/sample.hpp"

// An estimate whose leverage lies in a few blocks, tiles or patches has a variance that only those few can tell.
// docs/method.md has the formulas.
namespace bml {

// Bell and McCaffrey's variance over places, with the exact distribution that its t statistic has if each place's
// variance is proportional to its leverage.
class FewPlaces {
 public:
  // `shares` holds each place's share of the leverage.
  FewPlaces(double se, const Vector& shares, bool is_one_patch)
      : shares_(shares.cwiseMin(1 - 1e-9)), se_(se), is_one_patch_(is_one_patch) {}

  // Whether one patch holds so much of the leverage that its own shock cannot be told from the effect.
  bool is_one_patch() const { return is_one_patch_; }
  double p_value(double gap) const { return se_ > 0 ? tail(gap / se_) : 0; }
  double half_width(double level) const;

 private:
  double tail(double statistic) const;

  Vector shares_;
  double se_;
  bool is_one_patch_;
};

// Judges one estimate of a coefficient by its deletions and leverages. Gives nothing if it rests on enough places.
std::optional<FewPlaces> few_places_behind(const Sample& sample, std::size_t coefficient, Partition partition,
                                           const Vector& deletions, const Vector& leverages);

// Has an entry for each coefficient, which is empty if it rests on enough places. It is cached in the sample.
const std::vector<std::optional<FewPlaces>>& few_places_of(const Sample& sample, Estimator estimator,
                                                           Partition partition);

// Does the same for linear functions of the coefficients, each of which is a column of weights. The list may be empty.
std::vector<std::optional<FewPlaces>> few_places_of(const Sample& sample, Estimator estimator, Partition partition,
                                                    const Matrix& gradients);

}  // namespace bml
