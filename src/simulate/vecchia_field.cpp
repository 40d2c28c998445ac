// Vecchia's (1988) approximation: from coarse to fine, each value is drawn given its nearest earlier ones.
#include <algorithm>
#include <bit>
#include <numeric>

#include <Eigen/Cholesky>

#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/parallel.hpp"
#include "neighbors/point_search.hpp"
#include "simulate/kernel.hpp"
#include "simulate/process.hpp"

namespace bml {
namespace {

class VecchiaField final : public Process {
 public:
  VecchiaField(const Kernel& kernel, const Locations& locations) : order_(locations.size()) {
    require_memory(static_cast<double>(locations.size() * sizeof(Conditional)), "this field", "Use fewer points.");
    conditionals_.resize(locations.size());
    // Units lie along a Hilbert curve, so ever finer strides spread them evenly, which approximates best (Guinness
    // 2018).
    std::iota(order_.begin(), order_.end(), 0);
    std::stable_sort(order_.begin(), order_.end(),
                     [](Unit a, Unit b) { return std::countr_zero(a) > std::countr_zero(b); });
    for (std::size_t stride = std::bit_ceil(order_.size()) / 2, begin = 0; stride > 0; stride /= 2) {
      const std::size_t end = chunk_count(order_.size(), stride);
      add_stretch(kernel, locations, std::exchange(begin, end), end);
    }
  }

  std::size_t inputs() const override { return order_.size(); }

  void apply(std::span<std::vector<double>> draws) const override {
    for (std::vector<double>& values : draws) {
      for (std::size_t rank = 0; rank < order_.size(); ++rank) {
        const Conditional& given = conditionals_[rank];
        double value = given.sd * values[order_[rank]];
        for (std::size_t index = 0; index < given.count; ++index)
          value += given.weights[index] * values[given.units[index]];
        values[order_[rank]] = value;
      }
    }
  }

 private:
  struct Conditional {
    std::array<Unit, vecchia_neighbors> units;
    std::array<double, vecchia_neighbors> weights;
    std::size_t count;
    double sd;
  };

  // Handles the ranks from `begin` to `end`, at most twice `begin`, so that half or more of a unit's nearest are
  // earlier.
  void add_stretch(const Kernel& kernel, const Locations& locations, std::size_t begin, std::size_t end) {
    Points points{.geographic = locations.geographic()};
    for (std::size_t rank = 0; rank < end; ++rank) {
      const Point2& point = (points.geographic ? locations.degrees : locations.plane)[order_[rank]];
      points.east.push_back(point[0]);
      points.north.push_back(point[1]);
    }
    const Locations so_far = locate(points);
    const auto search = make_point_search(so_far);
    parallel_chunks(end, 1024, [&](Chunk chunk) {
      const Adjacency::Lister list_nearest = search->nearest(5 * vecchia_neighbors / 2);
      std::vector<Unit> nearest;
      for (Unit local = chunk.begin; local < chunk.end; ++local) {
        const std::size_t rank = so_far.row_of_unit[local];
        if (rank < begin) continue;
        nearest.clear();
        list_nearest(local, nearest);
        Conditional& given = conditionals_[rank];
        for (const Unit other : nearest) {
          if (so_far.row_of_unit[other] < rank && given.count < vecchia_neighbors)
            given.units[given.count++] = order_[so_far.row_of_unit[other]];
        }
        solve(kernel, locations, order_[rank], given);
      }
    });
  }

  // With the unit last, the factor's last row holds its regression on the others and the sd that is left.
  static void solve(const Kernel& kernel, const Locations& locations, Unit unit, Conditional& given) {
    const auto count = static_cast<Eigen::Index>(given.count);
    const auto member = [&](Eigen::Index index) { return index < count ? given.units[index] : unit; };
    Eigen::MatrixXd lower(count + 1, count + 1);
    for (Eigen::Index column = 0; column <= count; ++column) {
      for (Eigen::Index row = column; row <= count; ++row)
        lower(row, column) = correlation(kernel, locations, member(row), member(column));
      lower(column, column) += diagonal_jitter;
    }
    if (Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(lower).info() != Eigen::Success) {
      fail("the field's local correlations are singular to working precision. Add a nugget, or lower the range.");
    }
    given.sd = lower(count, count);
    for (Eigen::Index index = count - 1; index >= 0; --index) {
      double weight = lower(count, index);
      for (Eigen::Index later = index + 1; later < count; ++later) weight -= lower(later, index) * given.weights[later];
      given.weights[index] = weight / lower(index, index);
    }
  }

  std::vector<Unit> order_;
  std::vector<Conditional> conditionals_;
};

}  // namespace

std::unique_ptr<Process> make_vecchia_field(const Kernel& kernel, const Locations& locations) {
  return std::make_unique<VecchiaField>(kernel, locations);
}

}  // namespace bml
