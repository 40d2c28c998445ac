#include "pairs/pair_products.hpp"

#include <algorithm>
#include <array>
#include <type_traits>

#include "core/aligned_vector.hpp"
#include "core/vector_code.hpp"
#include "linalg/product_kernel.hpp"

namespace bml {
namespace {

constexpr std::size_t most_narrow_columns = 4;

// Prefetches rows. A graph's edges follow the space-filling curve, but too irregularly for the processor to predict
// their rows. The address may lie past the last row, which does no harm.
[[gnu::always_inline]] inline void fetch_ahead(const double* row, std::size_t stride) {
  constexpr std::uintptr_t bytes_ahead = 1U << 15U;
  for (std::size_t at = 0; at < stride; at += 8)
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(row + at) + bytes_ahead), 0, 2);
}

// Up to four columns, all sums stay in registers. For the two columns of group p, a pair gives one vector v(p): their
// sums, then their differences. For groups q <= p, v(p) v(q) and v(p) swapped(v(q)) are then 2 x 2 blocks of s s' and
// of d d'. Each group's row of such blocks ends with the total of v(p).
namespace narrow {

// Where the straight products of groups p and q are. The crossed ones follow, and q = p + 1 is the total.
constexpr std::size_t place_of(std::size_t p, std::size_t q) { return 4 * (p * (p + 2) + 2 * q); }

Quad sums_and_differences(const double* first, const double* second) {
  using Two __attribute__((vector_size(16), aligned(8), may_alias)) = double;
  static_assert(alignof(Two) == 8);
  const Two a = *reinterpret_cast<const Two*>(first);
  const Two b = *reinterpret_cast<const Two*>(second);
  return Quad{a[0], a[1], a[0], a[1]} + Quad{1, 1, -1, -1} * Quad{b[0], b[1], b[0], b[1]};
}

template <std::size_t Groups, class Item>
void add(const double* rows, std::span<const Item> items, double* values) {
  run_vectorized([=] {
    std::array<Quad, place_of(Groups, 0) / 4> sums;
#pragma GCC unroll 8
    for (std::size_t index = 0; index < sums.size(); ++index) sums[index] = quad_at(values + 4 * index);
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
          sums[place_of(p, q) / 4 + 1] += left * __builtin_shufflevector(right, right, 1, 0, 3, 2);
        }
        sums[place_of(p, p + 1) / 4] += left;
      }
    }
#pragma GCC unroll 8
    for (std::size_t index = 0; index < sums.size(); ++index) set_quad(values + 4 * index, sums[index]);
  });
}

}  // namespace narrow

// With more columns, the array holds the total, then the upper triangles of s s' and d d' in panels of four columns.
namespace wide {

// Where a panel starts within its triangle. Its columns have 4 (panel + 1) rows.
constexpr std::size_t start_of(std::size_t panel) { return 8 * panel * (panel + 1); }

struct Shape {
  explicit Shape(std::size_t count) : columns(count), stride(count + count % 2), padded((count + 3) / 4 * 4) {}
  std::size_t triangle(bool of_sums) const { return padded + (of_sums ? 0 : start_of(padded / 4)); }

  std::size_t columns;
  std::size_t stride;
  std::size_t padded;
};

// Calls visit(column, its four values in the first row, those in the second).
template <class Visit>
void each_four(const Shape& shape, const double* rows, Pair pair, Visit visit) {
  const double* const a = rows + shape.stride * pair.first;
  const double* const b = rows + shape.stride * pair.second;
  std::size_t at = 0;
  for (; at + 4 <= shape.stride; at += 4) visit(at, quad_at(a + at), quad_at(b + at));
  if (at < shape.stride) visit(at, Quad{a[at], a[at + 1], 0, 0}, Quad{b[at], b[at + 1], 0, 0});
}

// Adds the upper triangle of sum l r', over `count` padded rows l of `left` and r of `right`.
void add_triangle(const Shape& shape, const double* left, const double* right, std::size_t count, double* triangle) {
  for (std::size_t first = 0; first < shape.columns; first += 4) {
    double* const panel = triangle + start_of(first / 4);
    // Many codings take turns, so their sums come from a far cache.
    for (std::size_t ahead = 0; ahead < 4 * (first + 8); ahead += 8)
      __builtin_prefetch(panel + 4 * (first + 4) + ahead);
    add_product({first + 4, std::min<std::size_t>(4, shape.columns - first), count, panel, first + 4, left,
                 shape.padded, right + first, shape.padded, 1});
  }
}

double* scratch(std::size_t size) {
  thread_local AlignedVector<double> storage;
  if (storage.size() < size) storage.resize(size);
  return storage.data();
}

// Adds the pairs of one coding, in which no row appears twice.
void add(const Shape& shape, const double* rows, std::span<const Pair> pairs, double* values) {
  constexpr std::size_t most = 88;
  double* const sums = scratch(2 * most * shape.padded);
  double* const differences = sums + most * shape.padded;
  for (std::size_t begin = 0; begin < pairs.size(); begin += most) {
    const auto part = pairs.subspan(begin, std::min(most, pairs.size() - begin));
    run_vectorized([=] {
      for (std::size_t index = 0; index < part.size(); ++index) {
        each_four(shape, rows, part[index], [=, place = index * shape.padded](std::size_t at, Quad a, Quad b) {
          set_quad(sums + place + at, a + b);
          set_quad(differences + place + at, a - b);
        });
      }
    });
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
  RowProducts(const Shape& shape, const double* rows, double* values)
      : shape_(shape), rows_(rows), values_(values), own_(scratch((2 * most_rows + depth) * shape.padded)) {}

  template <class Item>
  void add(std::span<const Item> items) {
    for (std::size_t next = 0; next < items.size(); flush()) {
      run_vectorized([&] {
        for (; next < items.size() && count_ + 2 <= most_rows; ++next)
          gather(units_of(items[next]), weight_of(items[next]));
      });
    }
  }

 private:
  static constexpr std::size_t most_rows = 256;
  // This many rows of z and of v fit in the L1 cache.
  static constexpr std::size_t depth = 40;

  double* own(std::size_t slot) const { return own_ + slot * shape_.padded; }
  double* differences(std::size_t slot) const { return own(most_rows + slot); }

  // A row that has lost its place in the table gets a second slot, which changes no sum.
  std::size_t slot_of(Unit unit) {
    std::uint8_t& known = slots_[unit % slots_.size()];
    if (known < count_ && units_[known] == unit) return known;
    known = count_++;
    units_[known] = unit;
    weights_[known] = 0;
    fetch_ahead(rows_ + shape_.stride * unit, shape_.stride);
    each_four(shape_, rows_, {unit, unit},
              [z = own(known), v = differences(known)](std::size_t at, Quad row, Quad /*same*/) {
                set_quad(z + at, row);
                set_quad(v + at, Quad{});
              });
    return known;
  }

  void gather(Pair pair, double weight) {
    const std::size_t first = slot_of(pair.first);
    const std::size_t second = slot_of(pair.second);
    weights_[first] += weight;
    weights_[second] += weight;
    if (first == second) return;
    has_differences_ = true;
    const std::array<double*, 4> at{own(first), own(second), differences(first), differences(second)};
    for (std::size_t column = 0, end = shape_.padded; column < end; column += 4) {
      const Quad difference = weight * (quad_at(at[0] + column) - quad_at(at[1] + column));
      add_quad(at[2] + column, difference);
      add_quad(at[3] + column, -difference);
    }
  }

  void flush() {
    double* const sums = differences(most_rows);
    for (std::size_t first = 0; first < count_; first += depth) {
      const std::size_t count = std::min(depth, count_ - first);
      run_vectorized(
          [count, sums, z = own(first), v = differences(first), weights = &weights_[first], padded = shape_.padded] {
            for (std::size_t slot = 0, at = 0; slot < count; ++slot) {
              for (const double twice = 2 * weights[slot]; at < (slot + 1) * padded; at += 4)
                set_quad(sums + at, twice * quad_at(z + at) - quad_at(v + at));
            }
          });
      add_product({shape_.padded, 1, count, values_, 0, own(first), shape_.padded, &weights_[first], 1, 0});
      add_triangle(shape_, sums, own(first), count, values_ + shape_.triangle(true));
      if (has_differences_)
        add_triangle(shape_, differences(first), own(first), count, values_ + shape_.triangle(false));
    }
    count_ = 0;
  }

  Shape shape_;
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
void add(const Shape& shape, const double* rows, std::span<const Item> items, double* values) {
  RowProducts(shape, rows, values).add(items);
}

}  // namespace wide

// Where the entries (i, j) of s s' and of d d' are, for i <= j. In a wide array those of a column are consecutive.
std::pair<std::size_t, std::size_t> places_of(std::size_t columns, std::size_t i, std::size_t j) {
  if (columns <= most_narrow_columns) {
    const std::size_t place = narrow::place_of(j / 2, i / 2) + (i % 2 == j % 2 ? 0 : 4) + j % 2;
    return {place, place + 2};
  }
  const wide::Shape shape(columns);
  const std::size_t place = wide::start_of(j / 4) + j % 4 * (j / 4 * 4 + 4) + i;
  return {shape.triangle(true) + place, shape.triangle(false) + place};
}

}  // namespace

std::size_t PairProducts::size() const {
  if (columns <= most_narrow_columns) return narrow::place_of((columns + 1) / 2, 0);
  const wide::Shape shape(columns);
  return shape.triangle(false) + wide::start_of(shape.padded / 4);
}

template <class Item>
void PairProducts::add(const double* rows, std::span<const Item> items, double* values) const {
  if (columns <= 2) return narrow::add<1>(rows, items, values);
  if (columns <= most_narrow_columns) return narrow::add<2>(rows, items, values);
  wide::add(wide::Shape(columns), rows, items, values);
}

template void PairProducts::add(const double*, std::span<const Pair>, double*) const;
template void PairProducts::add(const double*, std::span<const WeightedPair>, double*) const;
template void PairProducts::add(const double*, std::span<const InnerPair>, double*) const;

void PairProducts::add(const Matrix& of_sums, const Matrix& of_differences, double* values) const {
  for (std::size_t j = 0; j < columns; ++j) {
    for (std::size_t i = 0; i <= j; ++i) {
      const auto [sum, difference] = places_of(columns, i, j);
      values[sum] += of_sums(i, j);
      values[difference] += of_differences(i, j);
    }
  }
}

void PairProducts::expand(const double* values, double of_sums, double of_differences,
                          Eigen::Ref<Matrix> matrix) const {
  for (std::size_t j = 0; j < columns; ++j) {
    if (columns <= most_narrow_columns) {
      for (std::size_t i = 0; i <= j; ++i) {
        const auto [sum, difference] = places_of(columns, i, j);
        matrix(i, j) = of_sums * values[sum] + of_differences * values[difference];
      }
    } else {
      const auto [sums, differences] = places_of(columns, 0, j);
      matrix.col(j).head(j + 1) = of_sums * Eigen::Map<const Vector>(values + sums, j + 1) +
                                  of_differences * Eigen::Map<const Vector>(values + differences, j + 1);
    }
  }
}

double PairProducts::total(const double* values, std::size_t column) const {
  return values[columns <= most_narrow_columns ? narrow::place_of(column / 2, column / 2 + 1) + column % 2 : column];
}

}  // namespace bml
