// Columns go in twos. For the two columns of group p, a pair gives one vector v(p): their sums, then their differences.
// For groups q <= p, v(p) v(q) and v(p) swapped(v(q)) are then the 2 x 2 blocks of 2S and of 2D, with no lane wasted.
// Each group's row of such blocks ends with the plain total of v(p), which gives the products with a constant column.
#include "model/moments.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <type_traits>
#include <utility>

#include <Eigen/Cholesky>

#include "coding/groups.hpp"
#include "core/limits.hpp"
#include "core/vector_code.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

using Four = double __attribute__((vector_size(32)));

// Where the straight products of groups p and q are. The crossed ones follow, and q = p + 1 is the total.
std::size_t place_of(std::size_t p, std::size_t q) { return 4 * (p * (p + 2) + 2 * q); }

// Larger groups are summed as the pairs within them, whose S + D is (m - 1) sum z z' and whose D is m / 2 of the
// group's.
struct InnerPair {
  Pair pair;
  double weight;
};

Pair units_of(Pair pair) { return pair; }
Pair units_of(InnerPair inner) { return inner.pair; }
Pair units_of(WeightedPair weighted) { return weighted.pair; }
Four weighted(Pair /*pair*/, const Four& values) { return values; }
Four weighted(WeightedPair pair, const Four& values) { return values * static_cast<double>(pair.weight); }

Four weighted(InnerPair pair, const Four& values) { return values * pair.weight; }

Four sums_and_differences(const double* first, const double* second) {
  using Two __attribute__((vector_size(16), aligned(8), may_alias)) = double;
  static_assert(alignof(Two) == 8);
  const Two a = *reinterpret_cast<const Two*>(first);
  const Two b = *reinterpret_cast<const Two*>(second);
  return Four{a[0], a[1], a[0], a[1]} + Four{1, 1, -1, -1} * Four{b[0], b[1], b[0], b[1]};
}

// Calls body with the constants 0 and, if Count is 2, 1.
template <std::size_t Count, class Body>
void unrolled(Body body) {
  body(std::integral_constant<std::size_t, 0>());
  if constexpr (Count > 1) body(std::integral_constant<std::size_t, 1>());
}

// Adds the products of `Groups` groups from p with two groups from q, or on the diagonal with themselves, while their
// running sums stay in registers. vector_of(index, group) is v(group) of an item.
template <std::size_t Groups, bool Diagonal, class Item, class VectorOf>
void add_patch(std::span<const Item> items, std::size_t p, std::size_t q, VectorOf vector_of, double* moments) {
  std::array<Four, 4> straight{};
  std::array<Four, 4> crossed{};
  std::array<Four, 2> totals{};
  const auto each_block = [](auto body) {
    unrolled<Groups>([&](auto i) { unrolled<Diagonal ? decltype(i)::value + 1 : 2>([&](auto j) { body(i, j); }); });
  };
  each_block([&](std::size_t i, std::size_t j) {
    straight[2 * i + j] = quad_at(moments + place_of(p + i, q + j));
    crossed[2 * i + j] = quad_at(moments + place_of(p + i, q + j) + 4);
    if (Diagonal && i == j) totals[i] = quad_at(moments + place_of(p + i, p + i + 1));
  });
  for (std::size_t index = 0; index < items.size(); ++index) {
    each_block([&](std::size_t i, std::size_t j) {
      const Four left = weighted(items[index], vector_of(index, p + i));
      const Four right = vector_of(index, (Diagonal ? p : q) + j);
      straight[2 * i + j] += left * right;
      crossed[2 * i + j] += left * __builtin_shufflevector(right, right, 1, 0, 3, 2);
      if (Diagonal && i == j) totals[i] += left;
    });
  }
  each_block([&](std::size_t i, std::size_t j) {
    quad_at(moments + place_of(p + i, q + j)) = straight[2 * i + j];
    quad_at(moments + place_of(p + i, q + j) + 4) = crossed[2 * i + j];
    if (Diagonal && i == j) quad_at(moments + place_of(p + i, p + i + 1)) = totals[i];
  });
}

// One patch holds everything, and goes straight through the pairs.
template <std::size_t Groups, class Item>
void add_narrow(const double* rows, std::span<const Item> items, double* moments) {
  const auto vector_of = [=](std::size_t index, std::size_t group) {
    const Pair pair = units_of(items[index]);
    return sums_and_differences(rows + 2 * (Groups * pair.first + group), rows + 2 * (Groups * pair.second + group));
  };
  run_vectorized([=] { add_patch<Groups, true>(items, 0, 0, vector_of, moments); });
}

// The vectors of a few pairs are laid out once, in the first cache, for all patches.
template <class Item>
void add_wide(const double* rows, std::size_t stride, std::span<const Item> items, double* moments) {
  constexpr std::size_t batch = 64;
  const std::size_t groups = stride / 2;
  thread_local AlignedVector<double> storage;
  storage.resize(std::max(storage.size(), 4 * groups * (batch + 1)));
  double* const tile = storage.data();
  const auto slot = [tile](std::size_t index, std::size_t group) { return tile + 4 * (group * (batch + 1) + index); };
  const auto vector_of = [slot](std::size_t index, std::size_t group) -> Four { return quad_at(slot(index, group)); };
  run_vectorized([=] {
    for (std::size_t begin = 0; begin < items.size(); begin += batch) {
      const auto part = items.subspan(begin, std::min(batch, items.size() - begin));
      for (std::size_t index = 0; index < part.size(); ++index) {
        const double* first = rows + stride * units_of(part[index]).first;
        const double* second = rows + stride * units_of(part[index]).second;
        for (std::size_t group = 0; group < groups; ++group)
          quad_at(slot(index, group)) = sums_and_differences(first + 2 * group, second + 2 * group);
      }
      for (std::size_t p = 0; p < groups; p += 2) {
        const bool is_last = p + 1 == groups;
        for (std::size_t q = 0; q < p; q += 2) {
          is_last ? add_patch<1, false>(part, p, q, vector_of, moments)
                  : add_patch<2, false>(part, p, q, vector_of, moments);
        }
        is_last ? add_patch<1, true>(part, p, p, vector_of, moments)
                : add_patch<2, true>(part, p, p, vector_of, moments);
      }
    }
  });
}

template <class Item>
void add_items(const double* rows, std::size_t stride, std::span<const Item> items, double* moments) {
  switch (stride) {
    case 2: return add_narrow<1>(rows, items, moments);
    case 4: return add_narrow<2>(rows, items, moments);
    default: return add_wide(rows, stride, items, moments);
  }
}

Pair moved_to(Pair /*item*/, Pair pair) { return pair; }
WeightedPair moved_to(WeightedPair item, Pair pair) { return {pair, item.weight}; }
double weight_of(Pair /*item*/) { return 1; }
double weight_of(WeightedPair item) { return item.weight; }

// Copies the rows of the pairs, less the mean of each side, and makes the pairs refer to the copies.
template <class Item>
void center_rows(const UnitRows& rows, std::span<Item> items, std::vector<double>& copies) {
  const std::size_t stride = rows.stride();
  copies.resize(2 * items.size() * stride);
  for (std::size_t side = 0; side < 2; ++side) {
    const auto row_of = [&](const Item& item) {
      return rows[side == 0 ? units_of(item).first : units_of(item).second];
    };
    for (std::size_t column = 0; column < stride; ++column) {
      double sum = 0;
      for (const Item& item : items) sum += row_of(item)[column];
      const double center = sum / static_cast<double>(items.size());
      for (std::size_t index = 0; index < items.size(); ++index)
        copies[(2 * index + side) * stride + column] = row_of(items[index])[column] - center;
    }
  }
  for (Unit index = 0; index < items.size(); ++index) items[index] = moved_to(items[index], {2 * index, 2 * index + 1});
}

}  // namespace

Moments::Moments(const UnitRows& rows, PanelPairs panel, std::size_t group_size)
    : rows_(rows), panel_(panel), group_size_(group_size), values_(place_of(rows.stride() / 2, 0)) {}

template <class Item>
void Moments::add_in_panel(std::span<const Item> items) {
  const Panel& panel = *panel_.panel;
  constexpr std::size_t batch = 256;
  thread_local std::vector<Item> storage;
  thread_local std::vector<double> copies;
  storage.resize(std::max(storage.size(), batch + panel.periods));
  Item* const waiting = storage.data();
  std::size_t count = 0;
  const auto add_rows = [&](const double* rows, std::size_t begin, std::size_t end) {
    if (begin < end)
      add_items(rows, rows_.stride(), std::span<const Item>(waiting + begin, end - begin), values_.data());
  };
  for (const Item& item : items) {
    const Pair pair = units_of(item);
    const std::size_t begin = count;
    if (panel.rows_of(pair.first) + panel.rows_of(pair.second) == 2 * panel.periods) {
      const Pair first{panel.starts[pair.first], panel.starts[pair.second]};
      for (Unit period = 0; period < panel.periods; ++period)
        waiting[count++] = moved_to(item, {first.first + period, first.second + period});
    } else {
      panel.each_shared_period(pair, [&](Unit a, Unit b) { waiting[count++] = moved_to(item, {a, b}); });
    }
    const std::size_t shared = count - begin;
    if (shared == 0) continue;
    pairs_ += weight_of(item) * static_cast<double>(shared - (panel_.are_centered ? 1 : 0));
    const bool shares_all = 2 * shared == panel.rows_of(pair.first) + panel.rows_of(pair.second);
    if (panel_.are_centered && !(shares_all && panel_.have_mean_zero)) {
      add_rows(rows_[0], 0, begin);
      center_rows(rows_, std::span(waiting + begin, shared), copies);
      add_rows(copies.data(), begin, std::exchange(count, 0));
    }
    if (count >= batch) add_rows(rows_[0], 0, std::exchange(count, 0));
  }
  add_rows(rows_[0], 0, count);
}

void Moments::add(std::span<const Pair> pairs) {
  if (panel_.panel != nullptr) return add_in_panel(pairs);
  add_items(rows_[0], rows_.stride(), pairs, values_.data());
  pairs_ += static_cast<double>(pairs.size());
}

void Moments::add(std::span<const WeightedPair> pairs) {
  if (panel_.panel != nullptr) return add_in_panel(pairs);
  add_items(rows_[0], rows_.stride(), pairs, values_.data());
  // Whole halves add faster as integers.
  std::uint64_t halves = 0;
  for (const WeightedPair& pair : pairs) halves += static_cast<std::int32_t>(2 * pair.weight);
  pairs_ += static_cast<double>(halves) / 2;
}

// A group counts in the periods that all its members have.
void Moments::add_group_in_panel(std::span<const Unit> group, double weight) {
  const Panel& panel = *panel_.panel;
  const std::size_t stride = rows_.stride();
  thread_local std::vector<double> copies;
  thread_local std::vector<InnerPair> inner;
  copies.clear();
  inner.clear();
  std::size_t shared = 0;
  for (Unit slot = panel.starts[group[0]]; slot < panel.starts[group[0] + 1]; ++slot) {
    const auto slot_of = [&](Unit unit) { return panel.slot(unit, panel.period_of_slot[slot]); };
    if (!std::ranges::all_of(group, [&](Unit unit) { return slot_of(unit).has_value(); })) continue;
    std::array<Unit, limits::group_size> places{};
    for (std::size_t member = 0; member < group.size(); ++member) {
      const double* row = rows_[*slot_of(group[member])];
      places[member] = copies.size() / stride;
      copies.insert(copies.end(), row, row + stride);
    }
    each_inner_pair(std::span(places).first(group.size()), [&](Pair pair) { inner.push_back({pair, weight}); });
    ++shared;
  }
  if (shared == 0) return;
  const std::size_t a_period = group.size() * stride;
  for (std::size_t cell = 0; panel_.are_centered && cell < a_period; ++cell) {
    double sum = 0;
    for (std::size_t at = cell; at < copies.size(); at += a_period) sum += copies[at];
    for (std::size_t at = cell; at < copies.size(); at += a_period) copies[at] -= sum / static_cast<double>(shared);
  }
  add_items(copies.data(), stride, std::span<const InnerPair>(inner), values_.data());
  pairs_ += weight * static_cast<double>(shared - (panel_.are_centered ? 1 : 0));
}

void Moments::add_groups(std::span<const Unit> members, std::span<const double> weights) {
  std::array<InnerPair, 256> inner;
  std::size_t count = 0;
  const auto add_inner = [&] {
    add_items(rows_[0], rows_.stride(), std::span<const InnerPair>(inner.data(), std::exchange(count, 0)),
              values_.data());
  };
  for (std::size_t index = 0; index * group_size_ < members.size(); ++index) {
    const std::span<const Unit> group = members.subspan(index * group_size_, group_size_);
    const double weight = weights.empty() ? 1 : weights[index];
    if (panel_.panel != nullptr) {
      add_group_in_panel(group, weight);
      continue;
    }
    if (count + group_size_ * group_size_ / 2 > inner.size()) add_inner();
    each_inner_pair(group, [&](Pair pair) { inner[count++] = {pair, weight}; });
    pairs_ += weight;
  }
  add_inner();
}

Matrix Moments::sums() const {
  if (group_size_ == 2) return expanded(true);
  return (expanded(true) + expanded(false)) / contrasts() - differences();
}

Matrix Moments::differences() const {
  if (group_size_ == 2) return expanded(false);
  return 2 / (contrasts() + 1) * expanded(false);
}

void Moments::add(const Sums& other, double times) {
  run_vectorized([times, size = values_.size(), to = values_.data(), from = of(other).values_.data()] {
    for (std::size_t index = 0; index < size; index += 4) quad_at(to + index) += times * quad_at(from + index);
  });
  pairs_ += times * other.pairs();
}

bool Moments::is_possible() const {
  const Matrix of_sums = sums();
  const Matrix of_differences = differences();
  const Matrix rounding = 1e-10 * (of_sums.trace() + of_differences.trace()) * Matrix::Identity(width(), width());
  const auto is_positive = [&](const Matrix& part) {
    return Eigen::LLT<Matrix>(part + rounding).info() == Eigen::Success;
  };
  return is_positive(of_sums) && is_positive(of_differences);
}

Vector Moments::totals() const {
  const std::optional<double>& constant = rows_.constant();
  Vector result(width());
  if (constant) result[0] = (contrasts() + 1) * pairs_ * *constant;
  for (std::size_t i = 0; i < rows_.stored(); ++i)
    result[width() - rows_.stored() + i] = values_[place_of(i / 2, i / 2 + 1) + i % 2] / contrasts();
  return result;
}

Matrix Moments::expanded(bool of_sums) const {
  const std::optional<double>& constant = rows_.constant();
  const std::size_t first = constant ? 1 : 0;
  Matrix matrix(width(), width());
  for (std::size_t i = 0; i < rows_.stored(); ++i) {
    const std::size_t lane = i % 2 + (of_sums ? 0 : 2);
    for (std::size_t j = 0; j <= i; ++j) {
      matrix(first + i, first + j) = matrix(first + j, first + i) =
          values_[place_of(i / 2, j / 2) + (i % 2 == j % 2 ? 0 : 4) + lane] / 2;
    }
    if (constant)
      matrix(1 + i, 0) = matrix(0, 1 + i) = of_sums ? *constant * values_[place_of(i / 2, i / 2 + 1) + lane] : 0;
  }
  if (constant) matrix(0, 0) = of_sums ? (contrasts() + 1) * contrasts() * pairs_ * *constant * *constant : 0;
  return matrix;
}

}  // namespace bml
