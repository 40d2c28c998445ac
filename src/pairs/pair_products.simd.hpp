#include <algorithm>
#include <type_traits>

#include <hwy/cache_control.h>

#include "linalg/product_kernel.hpp"
#include "pairs/product_layout.hpp"

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

// Prefetches rows. A graph's edges follow the space-filling curve, but too irregularly for the processor to predict
// their rows. The address may lie past the last row, which does no harm.
HWY_INLINE void fetch_ahead(const double* row, std::size_t stride) {
  constexpr std::uintptr_t bytes_ahead = 1U << 15U;
  for (std::size_t at = 0; at < stride; at += 8)
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    hwy::Prefetch(reinterpret_cast<const char*>(reinterpret_cast<std::uintptr_t>(row + at) + bytes_ahead));
}

HWY_INLINE Quad sums_and_differences(const double* first, const double* second) {
  static constexpr std::array<double, 4> signs{1, 1, -1, -1};
  return twos_at(first, first) + four_at(signs.data()) * twos_at(second, second);
}

template <std::size_t Groups, class Item>
HWY_NOINLINE void add_narrow(const double* rows, std::span<const Item> items, double* values) {
  using narrow::place_of;
  std::array<Quad, place_of(Groups, 0) / 4> sums;
#pragma GCC unroll 8
  for (std::size_t index = 0; index < sums.size(); ++index) sums[index] = four_at(values + 4 * index);
  for (const Item& item : items) {
    const double* const first = rows + 2 * Groups * units_of(item).first;
    const double* const second = rows + 2 * Groups * units_of(item).second;
    if constexpr (std::is_same_v<Item, WeightedPair>) fetch_ahead(first, 2 * Groups);
#pragma GCC unroll 2
    for (std::size_t p = 0; p < Groups; ++p) {
      Quad left = sums_and_differences(first + 2 * p, second + 2 * p);
      if constexpr (!std::is_same_v<Item, Pair>) left *= weight_of(item);
#pragma GCC unroll 2
      for (std::size_t q = 0; q <= p; ++q) {
        const Quad right = sums_and_differences(first + 2 * q, second + 2 * q);
        sums[place_of(p, q) / 4] += left * right;
        sums[place_of(p, q) / 4 + 1] += left * swapped(right);
      }
      sums[place_of(p, p + 1) / 4] += left;
    }
  }
#pragma GCC unroll 8
  for (std::size_t index = 0; index < sums.size(); ++index) set_four(values + 4 * index, sums[index]);
}

// Calls visit(column, its four values in the first row, those in the second).
template <class Visit>
HWY_INLINE void each_four(const wide::Shape& shape, const double* rows, Pair pair, Visit visit) {
  const double* const a = rows + shape.stride * pair.first;
  const double* const b = rows + shape.stride * pair.second;
  std::size_t at = 0;
  for (; at + 4 <= shape.stride; at += 4) visit(at, four_at(a + at), four_at(b + at));
  static constexpr std::array<double, 2> zeros{};
  if (at < shape.stride) visit(at, twos_at(a + at, zeros.data()), twos_at(b + at, zeros.data()));
}

// Adds the upper triangle of sum l r', over `count` padded rows l of `left` and r of `right`.
void add_triangle(const wide::Shape& shape, const double* left, const double* right, std::size_t count,
                  double* triangle) {
  for (std::size_t first = 0; first < shape.columns; first += 4) {
    double* const panel = triangle + wide::start_of(first / 4);
    // Many codings take turns, so their sums come from a far cache.
    for (std::size_t ahead = 0; ahead < 4 * (first + 8); ahead += 8) hwy::Prefetch(panel + 4 * (first + 4) + ahead);
    add_product({first + 4, std::min<std::size_t>(4, shape.columns - first), count, panel, first + 4, left,
                 shape.padded, right + first, shape.padded, 1});
  }
}

// Adds the pairs of one coding, in which no row appears twice.
void add_wide(const wide::Shape shape, const double* rows, std::span<const Pair> pairs, double* values) {
  constexpr std::size_t most = 88;
  double* const sums = wide::scratch(2 * most * shape.padded);
  double* const differences = sums + most * shape.padded;
  for (std::size_t begin = 0; begin < pairs.size(); begin += most) {
    const auto part = pairs.subspan(begin, std::min(most, pairs.size() - begin));
    for (std::size_t index = 0; index < part.size(); ++index) {
      each_four(shape, rows, part[index],
                [=, place = index * shape.padded](std::size_t at, const Quad& a, const Quad& b) HWY_ATTR {
                  set_four(sums + place + at, a + b);
                  set_four(differences + place + at, a - b);
                });
    }
    const double one = 1;
    add_product({shape.padded, 1, part.size(), values, 0, sums, shape.padded, &one, 0, 0});
    add_triangle(shape, sums, sums, part.size(), values + shape.triangle(true));
    add_triangle(shape, differences, differences, part.size(), values + shape.triangle(false));
  }
}

// For pairs that share rows, as a graph's edges do. The sum of w d d' is that of v z' over the rows, with v the sum of
// w (z - its partner) over a row's pairs. The sum of w s s' is likewise that of (2 z sum(w) - v) z'. That takes one
// product for each row in place of one for each pair.
class RowProducts {
 public:
  RowProducts(const wide::Shape& shape, const double* rows, double* values)
      : shape_(shape), rows_(rows), values_(values), own_(wide::scratch((2 * most_rows + depth) * shape.padded)) {}

  template <class Item>
  void add(std::span<const Item> items) {
    for (std::size_t next = 0; next < items.size(); flush()) {
      for (; next < items.size() && count_ + 2 <= most_rows; ++next)
        gather(units_of(items[next]), weight_of(items[next]));
    }
  }

 private:
  static constexpr std::size_t most_rows = 256;
  // This many rows of z and of v fit in the L1 cache.
  static constexpr std::size_t depth = 40;

  double* own(std::size_t slot) const { return own_ + slot * shape_.padded; }
  double* differences(std::size_t slot) const { return own(most_rows + slot); }

  // A row that has lost its place in the table gets a second slot, which changes no sum.
  HWY_INLINE std::size_t slot_of(Unit unit) {
    std::uint8_t& known = slots_[unit % slots_.size()];
    if (known < count_ && units_[known] == unit) return known;
    known = count_++;
    units_[known] = unit;
    weights_[known] = 0;
    fetch_ahead(rows_ + shape_.stride * unit, shape_.stride);
    each_four(shape_, rows_, {unit, unit},
              [z = own(known), v = differences(known)](std::size_t at, const Quad& row, const Quad& /*same*/) HWY_ATTR {
                set_four(z + at, row);
                set_four(v + at, Quad{});
              });
    return known;
  }

  HWY_INLINE void gather(Pair pair, double weight) {
    const std::size_t first = slot_of(pair.first);
    const std::size_t second = slot_of(pair.second);
    weights_[first] += weight;
    weights_[second] += weight;
    if (first == second) return;
    has_differences_ = true;
    const std::array<double*, 4> at{own(first), own(second), differences(first), differences(second)};
    for (std::size_t column = 0, end = shape_.padded; column < end; column += 4) {
      const Quad difference = weight * (four_at(at[0] + column) - four_at(at[1] + column));
      add_four(at[2] + column, difference);
      add_four(at[3] + column, -difference);
    }
  }

  void flush() {
    double* const sums = differences(most_rows);
    for (std::size_t first = 0; first < count_; first += depth) {
      const std::size_t count = std::min(depth, count_ - first);
      const double* const z = own(first);
      const double* const v = differences(first);
      for (std::size_t slot = 0, at = 0, padded = shape_.padded; slot < count; ++slot) {
        for (const double twice = 2 * weights_[first + slot]; at < (slot + 1) * padded; at += 4)
          set_four(sums + at, twice * four_at(z + at) - four_at(v + at));
      }
      add_product({shape_.padded, 1, count, values_, 0, own(first), shape_.padded, &weights_[first], 1, 0});
      add_triangle(shape_, sums, own(first), count, values_ + shape_.triangle(true));
      if (has_differences_)
        add_triangle(shape_, differences(first), own(first), count, values_ + shape_.triangle(false));
    }
    count_ = 0;
  }

  wide::Shape shape_;
  const double* rows_;
  double* values_;
  double* own_;
  std::size_t count_ = 0;
  bool has_differences_ = false;
  std::array<std::uint8_t, 1024> slots_{};
  std::array<Unit, most_rows> units_{};
  std::array<double, most_rows> weights_{};
};

template <class Item>
void add_wide(const wide::Shape shape, const double* rows, std::span<const Item> items, double* values) {
  RowProducts(shape, rows, values).add(items);
}

template <class Item>
void add_pair_products(std::size_t columns, const double* rows, std::span<const Item> items, double* values) {
  if (columns <= 2) return add_narrow<1>(rows, items, values);
  if (columns <= most_narrow_columns) return add_narrow<2>(rows, items, values);
  add_wide(wide::Shape(columns), rows, items, values);
}

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bml {

template <class Item>
void add_pair_products(std::size_t columns, const double* rows, std::span<const Item> items, double* values) {
  BML_DISPATCH(add_pair_products<Item>)(columns, rows, items, values);
}

template void add_pair_products(std::size_t, const double*, std::span<const Pair>, double*);
template void add_pair_products(std::size_t, const double*, std::span<const WeightedPair>, double*);
template void add_pair_products(std::size_t, const double*, std::span<const InnerPair>, double*);

}  // namespace bml
#endif
