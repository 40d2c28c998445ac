#pragma once

#include <cstddef>
#include <span>

#include "pairs/sums.hpp"

// What PairProducts shares with its vector code: the items, and the layout of the packed array.
namespace bml {

struct InnerPair {
  Pair pair;
  double weight;
};

inline Pair units_of(Pair pair) { return pair; }
inline Pair units_of(WeightedPair item) { return item.pair; }
inline Pair units_of(InnerPair item) { return item.pair; }
inline double weight_of(Pair /*pair*/) { return 1; }
inline double weight_of(WeightedPair item) { return item.weight; }
inline double weight_of(InnerPair item) { return item.weight; }

template <class Item>
void add_pair_products(std::size_t columns, const double* rows, std::span<const Item> items, double* values);

inline constexpr std::size_t most_narrow_columns = 4;

// Up to four columns, all sums stay in registers. For the two columns of group p, a pair gives one vector v(p): their
// sums, then their differences. For groups q <= p, v(p) v(q) and v(p) swapped(v(q)) are then 2 x 2 blocks of s s' and
// of d d'. Each group's row of such blocks ends with the total of v(p).
namespace narrow {

// Where the straight products of groups p and q are. The crossed ones follow, and q = p + 1 is the total.
constexpr std::size_t place_of(std::size_t p, std::size_t q) { return 4 * (p * (p + 2) + 2 * q); }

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

// Room that this thread reuses.
double* scratch(std::size_t size);

}  // namespace wide
}  // namespace bml
