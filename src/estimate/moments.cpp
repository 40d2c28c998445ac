#include "estimate/moments.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "core/vector_code.hpp"

namespace bml {
namespace {

// One group of columns.
class Quad {
 public:
  Quad() = default;
  explicit Quad(const double* from) { std::memcpy(&values, from, sizeof values); }
  void store(double* to) const { std::memcpy(to, &values, sizeof values); }

  double values __attribute__((vector_size(column_group * sizeof(double))));
};

Pair units_of(Pair pair) { return pair; }
Pair units_of(WeightedPair weighted) { return weighted.pair; }
double weight_of(Pair /*pair*/) { return 1; }
double weight_of(WeightedPair weighted) { return weighted.weight; }

// Writes s and then d for each pair, each times the root of the weight.
template <class Item>
void gather(const UnitRows& rows, std::span<const Item> items, double* tile) {
  const std::size_t stride = rows.stride();
  const double* values = rows[0];
  for (const Item item : items) {
    const double* first = values + units_of(item).first * stride;
    const double* second = values + units_of(item).second * stride;
    const double scale = std::sqrt(weight_of(item) / 2);
    for (std::size_t column = 0; column < stride; column += column_group) {
      const Quad a(first + column);
      const Quad b(second + column);
      Quad result;
      result.values = (a.values + b.values) * scale;
      result.store(tile + column);
      result.values = (a.values - b.values) * scale;
      result.store(tile + stride + column);
    }
    tile += 2 * stride;
  }
}

// Adds a tile's products to `Rows` rows and one group of columns of S and D, which stay in registers meanwhile.
template <std::size_t Rows>
void add_products(const double* tile, std::size_t count, std::size_t stride, std::size_t row, std::size_t column,
                  double* moments) {
  double* sums = moments + row * stride + column;
  double* differences = sums + stride * stride;
  std::array<Quad, Rows> s;
  std::array<Quad, Rows> d;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < Rows; ++i) {
    s[i] = Quad(sums + i * stride);
    d[i] = Quad(differences + i * stride);
  }
  for (std::size_t pair = 0; pair < count; ++pair, tile += 2 * stride) {
    const Quad sum(tile + column);
    const Quad difference(tile + stride + column);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < Rows; ++i) {
      s[i].values += sum.values * tile[row + i];
      d[i].values += difference.values * tile[stride + row + i];
    }
  }
#pragma GCC unroll 4
  for (std::size_t i = 0; i < Rows; ++i) {
    s[i].store(sums + i * stride);
    d[i].store(differences + i * stride);
  }
}

template <class Item>
void add_items(const UnitRows& rows, std::span<const Item> items, double* moments) {
  const std::size_t width = rows.width();
  const std::size_t stride = rows.stride();
  // About 16 kB, so that a tile stays in the first cache.
  const std::size_t tile_pairs = std::max<std::size_t>(24, 1024 / stride);
  thread_local std::vector<double> storage;
  storage.resize(std::max(storage.size(), 2 * stride * tile_pairs));
  double* tile = storage.data();
  run_vectorized([&] {
    for (std::size_t begin = 0; begin < items.size(); begin += tile_pairs) {
      const std::size_t count = std::min(tile_pairs, items.size() - begin);
      gather(rows, items.subspan(begin, count), tile);
      for (std::size_t row = 0; row < width; row += column_group) {
        for (std::size_t column = 0; column <= row; column += column_group) {
          switch (width - row) {
            case 1: add_products<1>(tile, count, stride, row, column, moments); break;
            case 2: add_products<2>(tile, count, stride, row, column, moments); break;
            case 3: add_products<3>(tile, count, stride, row, column, moments); break;
            default: add_products<4>(tile, count, stride, row, column, moments);
          }
        }
      }
    }
  });
}

}  // namespace

void Moments::add(const UnitRows& rows, std::span<const Pair> pairs) {
  add_items(rows, pairs, values_.data());
  pairs_ += static_cast<double>(pairs.size());
}

void Moments::add(const UnitRows& rows, std::span<const WeightedPair> pairs) {
  add_items(rows, pairs, values_.data());
  double weights = 0;
  for (const WeightedPair& pair : pairs) weights += pair.weight;
  pairs_ += weights;
}

void Moments::add(const Moments& other, double times) {
  for (std::size_t index = 0; index < values_.size(); ++index) values_[index] += times * other.values_[index];
  pairs_ += times * other.pairs_;
}

Matrix Moments::symmetric(std::size_t offset) const {
  Matrix matrix(width_, width_);
  for (std::size_t i = 0; i < width_; ++i) {
    for (std::size_t j = 0; j <= i; ++j) matrix(i, j) = matrix(j, i) = values_[offset + i * padded(width_) + j];
  }
  return matrix;
}

}  // namespace bml
