#include <algorithm>

#include "neighbors/patch_ranks.hpp"

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

// This is an insertion sort, with a lane for each site of the run.
template <class Point>
void rank_patch(const PatchRanking<Point> task) {
  using Task = PatchRanking<Point>;
  constexpr std::size_t dimensions = std::tuple_size_v<Point>;
  std::array<std::array<double, Task::run_length>, dimensions> run;
  for (std::size_t lane = 0; lane < Task::run_length; ++lane) {
    for (std::size_t axis = 0; axis < dimensions; ++axis)
      run[axis][lane] = task.run[std::min(lane, task.run.size() - 1)][axis];
  }
  double* const end = task.ranked.data() + task.ranked.size();
  std::ranges::fill(task.ranked, Task::too_far);
  for (std::size_t place = 0; place < task.patch.size(); ++place) {
    const Point point = task.sites[task.patch[place]];
    std::array<Quad, Task::run_length / 4> keys;
#pragma GCC unroll 4
    for (std::size_t part = 0; part < keys.size(); ++part) {
      Quad squared = 0;
#pragma GCC unroll 3
      for (std::size_t axis = 0; axis < dimensions; ++axis) {
        const Quad gap = four_at(&run[axis][4 * part]) - point[axis];
        squared += gap * gap;
      }
      if (task.beyond >= 0) squared = if_less(task.beyond, squared, squared, Task::too_far);
      keys[part] = bits_as<double>(without(bits_as<std::uint64_t>(squared), Task::place_bits) | place);
    }
    for (double* rank = task.ranked.data(); rank != end; rank += Task::run_length) {
#pragma GCC unroll 4
      for (std::size_t part = 0; part < keys.size(); ++part) {
        const Quad held = four_at(rank + 4 * part);
        set_four(rank + 4 * part, lesser(held, keys[part]));
        keys[part] = greater(keys[part], held);
      }
    }
  }
}

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bml {

void rank_patch(const PatchRanking<Point2>& task) { BML_DISPATCH(rank_patch<Point2>)(task); }
void rank_patch(const PatchRanking<Point3>& task) { BML_DISPATCH(rank_patch<Point3>)(task); }

}  // namespace bml
#endif
