#pragma once

#include <limits>
#include <string>
#include <vector>

namespace bml {

// The span of some values. Those that are missing or infinite do not count.
struct Extent {
  void include(double value);
  bool is_empty() const { return low > high; }

  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();
};

struct Tick {
  double value;
  std::string label;
};

// From values to places along an axis, with a margin at both ends.
class AxisScale {
 public:
  // On a logarithmic scale the extent must be positive.
  AxisScale(Extent extent, bool logarithmic);

  // From 0 to 1. Values beyond the ends are put at them.
  double place(double value) const;

  // Round values, no more than `most` of them.
  std::vector<Tick> ticks(std::size_t most, bool whole_numbers) const;

 private:
  std::vector<Tick> logarithmic_ticks(std::size_t most) const;

  bool logarithmic_;
  // As logarithms where the scale has them.
  double low_;
  double high_;
};

}  // namespace bml
