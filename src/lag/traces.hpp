#pragma once

#include <array>
#include <vector>

#include "core/lazy.hpp"
#include "core/random.hpp"
#include "space/space.hpp"

namespace bml {

// Probe vectors u for Hutchinson's estimator: sum(u'Au) / sum(u'u) estimates tr(A) / n. They hold random signs, or on a
// small graph are all unit vectors, which is exact. Units without neighbors are 0 and are not counted in n.
class Probes {
 public:
  Probes(const Space& space, std::uint64_t seed);

  bool are_exact() const { return space_.size() <= 500; }
  std::size_t count() const;
  // Returns one probe vector, with an entry for each unit.
  std::vector<double> operator[](std::size_t probe) const;
  // Returns the sum of u'u over all probes.
  double squares() const { return linked_units_ * (are_exact() ? 1 : static_cast<double>(count())); }
  double linked_units() const { return linked_units_; }

 private:
  const Space& space_;
  StreamKey key_;
  double linked_units_ = 0;
};

// The normalized traces t_j = tr(W^j) / n, computed only up to the order needed. The space must outlive this object.
class Traces {
 public:
  static constexpr std::size_t last_order = 200;

  Traces(const Space& space, std::uint64_t seed) : space_(space), probes_(space, seed) {}

  // Returns t_0, t_1, ... up to an even order beyond which a series in rho^j has little left.
  const std::vector<double>& enough_for(double rho) const;

 private:
  std::vector<double> up_to(std::size_t order) const;

  const Space& space_;
  Probes probes_;
  std::array<Lazy<std::vector<double>>, 5> stages_;
};

}  // namespace bml
