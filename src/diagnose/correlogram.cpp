#include <cmath>
#include <limits>
#include <map>
#include <utility>

#include "diagnose/diagnostics.hpp"
#include "math/statistics.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

class CoupleSums {
 public:
  CoupleSums(const Space& space, std::span<const double> residuals)
      : residuals_(residuals), rows_(space.locations.row_of_unit), center_(mean(residuals)) {}

  void add(int bin, Unit a, Unit b) {
    const double first = residuals_[rows_[a]] - center_;
    const double second = residuals_[rows_[b]] - center_;
    if (latest_ == bins_.end() || latest_->first != bin) latest_ = bins_.try_emplace(bin).first;
    Sums& sums = latest_->second;
    ++sums.couples;
    sums.products += first * second;
    sums.squares += (first * first + second * second) / 2;
  }

  // `limits(bin)` gives a bin's two ends. Bins of under 10 couples say too little to be shown.
  template <class Limits>
  std::vector<CorrelationBin> result(Limits limits) const {
    std::vector<CorrelationBin> bins;
    for (const auto& [bin, sums] : bins_) {
      if (sums.couples >= 10)
        bins.push_back({limits(bin).first, limits(bin).second, sums.couples, sums.products / sums.squares});
    }
    return bins;
  }

 private:
  struct Sums {
    std::size_t couples = 0;
    double products = 0;
    double squares = 0;
  };

  std::span<const double> residuals_;
  std::span<const Unit> rows_;
  double center_;
  std::map<int, Sums> bins_;
  std::map<int, Sums>::iterator latest_ = bins_.end();
};

}  // namespace

std::vector<CorrelationBin> correlation_by_steps(const Space& space, std::span<const double> residuals) {
  constexpr int most_steps = 6;
  constexpr std::size_t most_anchors = 2000;
  constexpr std::size_t most_links_an_anchor = 5000;
  CoupleSums sums(space, residuals);
  std::vector<std::uint8_t> seen(space.size());
  std::vector<Unit> reached;
  for (std::size_t anchor = 0; anchor < space.size(); anchor += space.size() / most_anchors + 1) {
    reached.assign(1, anchor);
    seen[anchor] = 1;
    std::size_t next = 0;
    std::size_t links = 0;
    for (int step = 1; step <= most_steps; ++step) {
      for (const std::size_t ring_end = reached.size(); next < ring_end && links < most_links_an_anchor; ++next) {
        for (const Unit unit : space.neighbors[reached[next]]) {
          ++links;
          if (std::exchange(seen[unit], 1) != 0) continue;
          reached.push_back(unit);
          // So that no couple counts twice where every unit is an anchor.
          if (unit > anchor || space.size() >= most_anchors) sums.add(step, anchor, unit);
        }
      }
    }
    for (const Unit unit : reached) seen[unit] = 0;
  }
  return sums.result([](int step) { return std::pair<double, double>(step, step); });
}

// Units that are m apart along the Hilbert curve are about root m apart in space, so offsets that grow geometrically
// give couples at every scale with no search.
std::vector<CorrelationBin> correlation_by_distance(const Space& space, std::span<const double> residuals) {
  if (!space.locations.has_coordinates()) return {};
  constexpr std::size_t most_anchors = 8000;
  constexpr int coincident = std::numeric_limits<int>::min();
  CoupleSums sums(space, residuals);
  for (std::size_t offset = 1; offset <= space.size() / 2; offset += 1 + offset / 2) {
    for (std::size_t anchor = 0; anchor + offset < space.size(); anchor += space.size() / most_anchors + 1) {
      // In a panel, only rows of one period are compared.
      const Panel* panel = space.panel.get();
      const Unit other =
          panel == nullptr
              ? anchor + offset
              : panel->slot(panel->unit_of_slot[anchor + offset], panel->period_of_slot[anchor]).value_or(anchor);
      if (other == anchor) continue;
      const double distance = space.locations.distance(anchor, other);
      sums.add(distance == 0 ? coincident : static_cast<int>(std::ceil(2 * std::log2(distance) - 1e-9)), anchor, other);
    }
  }
  return sums.result([](int bin) {
    return bin == coincident ? std::pair(0.0, 0.0) : std::pair(std::exp2((bin - 1) / 2.0), std::exp2(bin / 2.0));
  });
}

}  // namespace bml
