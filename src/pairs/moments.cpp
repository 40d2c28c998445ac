#include "pairs/moments.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

#include <Eigen/Cholesky>

#include "coding/groups.hpp"
#include "core/limits.hpp"
#include "core/thread_scratch.hpp"
#include "linalg/vector_steps.hpp"
#include "pairs/pair_products.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

Pair moved_to(Pair /*item*/, Pair pair) { return pair; }
WeightedPair moved_to(WeightedPair item, Pair pair) { return {pair, item.weight}; }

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
    : rows_(rows), panel_(panel), group_size_(group_size), values_(PairProducts{rows.stored()}.size()) {}

template <class Item>
void Moments::add_in_panel(std::span<const Item> items) {
  const Panel& panel = *panel_.panel;
  constexpr std::size_t batch = 256;
  auto& storage = thread_scratch<std::vector<Item>>([] {});
  auto& copies = thread_scratch<std::vector<double>>([] {});
  storage.resize(std::max(storage.size(), batch + panel.periods));
  Item* const waiting = storage.data();
  std::size_t count = 0;
  const auto add_rows = [&](const double* rows, std::size_t begin, std::size_t end) {
    if (begin < end)
      PairProducts{rows_.stored()}.add(rows, std::span<const Item>(waiting + begin, end - begin), values_.data());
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
  PairProducts{rows_.stored()}.add(rows_[0], pairs, values_.data());
  pairs_ += static_cast<double>(pairs.size());
}

void Moments::add(std::span<const WeightedPair> pairs) {
  if (panel_.panel != nullptr) return add_in_panel(pairs);
  PairProducts{rows_.stored()}.add(rows_[0], pairs, values_.data());
  // The weights are multiples of 1/2, and add faster as integers.
  std::uint64_t halves = 0;
  for (const WeightedPair& pair : pairs) halves += static_cast<std::int32_t>(2 * pair.weight);
  pairs_ += static_cast<double>(halves) / 2;
}

// A group counts in the periods that all its members have.
void Moments::add_group_in_panel(std::span<const Unit> group, double weight) {
  const Panel& panel = *panel_.panel;
  const std::size_t stride = rows_.stride();
  auto& copies = thread_scratch<std::vector<double>>([] {});
  auto& inner = thread_scratch<std::vector<InnerPair>>([] {});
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
  PairProducts{rows_.stored()}.add(copies.data(), std::span<const InnerPair>(inner), values_.data());
  pairs_ += weight * static_cast<double>(shared - (panel_.are_centered ? 1 : 0));
}

// Larger groups are summed as the pairs within them, whose S + D is (m - 1) sum z z' and whose D is m / 2 of the
// group's.
void Moments::add_groups(std::span<const Unit> members, std::span<const double> weights) {
  std::array<InnerPair, 256> inner;
  std::size_t count = 0;
  const auto add_inner = [&] {
    PairProducts{rows_.stored()}.add(rows_[0], std::span<const InnerPair>(inner.data(), std::exchange(count, 0)),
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

void Moments::write_upper(double of_sums, double of_differences, Eigen::Ref<Matrix> matrix) const {
  // The array holds sums over the pairs within groups, so the multiples of S and D are converted to multiples of those.
  const double of_pair_sums = of_sums / contrasts();
  const double of_pair_differences =
      group_size_ == 2 ? of_differences : of_pair_sums + 2 * (of_differences - of_sums) / (contrasts() + 1);
  const PairProducts products{rows_.stored()};
  products.expand(values_.data(), of_pair_sums / 2, of_pair_differences / 2,
                  matrix.bottomRightCorner(rows_.stored(), rows_.stored()));
  const std::optional<double>& constant = rows_.constant();
  if (!constant) return;
  matrix(0, 0) = of_sums * (contrasts() + 1) * pairs_ * *constant * *constant;
  for (std::size_t i = 0; i < rows_.stored(); ++i)
    matrix(0, 1 + i) = of_pair_sums * *constant * products.total(values_.data(), i);
}

Matrix Moments::combined(double of_sums, double of_differences) const {
  Matrix matrix(width(), width());
  write_upper(of_sums, of_differences, matrix);
  mirror_upper(matrix);
  return matrix;
}

void Moments::add(const Sums& other, double times) {
  add_multiple(times, of(other).values_.data(), values_.data(), values_.size());
  pairs_ += times * other.pairs();
}

std::array<Matrix, 2> Moments::pair_products() const {
  std::array<Matrix, 2> products;
  for (const bool of_sums : {true, false}) {
    Matrix& matrix = products[of_sums ? 0 : 1] = Matrix(rows_.stored(), rows_.stored());
    PairProducts{rows_.stored()}.expand(values_.data(), of_sums ? 1 : 0, of_sums ? 0 : 1, matrix);
    mirror_upper(matrix);
  }
  return products;
}

void Moments::add_pair_products(const std::array<Matrix, 2>& products) {
  PairProducts{rows_.stored()}.add(products[0], products[1], values_.data());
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
    result[width() - rows_.stored() + i] = PairProducts{rows_.stored()}.total(values_.data(), i) / contrasts();
  return result;
}

}  // namespace bml
