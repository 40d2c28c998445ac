#include "likelihood/scores.hpp"

#include <array>
#include <cmath>
#include <functional>
#include <utility>

#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "pairs/pair_products.hpp"
#include "space/panel.hpp"

namespace bml {

ScoreRows::ScoreRows(const Basis& basis)
    : columns(basis.columns()), stride((columns + 3) / 4 * 4), panel(basis.panel()) {
  const std::size_t units = basis.rows().size();
  resize_mapped(predictors, units * stride);
  parallel_each(units, [&, root = std::sqrt(static_cast<double>(units))](Unit unit) {
    double* const row = predictors.data() + unit * stride;
    basis.write_predictors(unit, row);
    for (std::size_t column = 0; column < columns; ++column) row[column] *= root;
  });
}

void ScorePoint::differentiate(std::span<const Pair> pairs, double* derivatives) const {
  PairBatch batch;
  for (std::size_t first = 0; first < pairs.size(); first += PairBatch::most) {
    batch.count = (std::min(PairBatch::most, pairs.size() - first) + 3) / 4 * 4;
    Unit latest = ~Unit{0};
    for (std::size_t place = 0; place < batch.count; ++place) {
      const Pair pair = pairs[std::min(first + place, pairs.size() - 1)];
      batch.y1[place] = rows.response[pair.first];
      batch.y2[place] = rows.response[pair.second];
      batch.index1[place] = std::exchange(latest, pair.first) == pair.first ? batch.index1[place - 1]
                                                                            : rows.index(pair.first, theta.data());
      batch.index2[place] = rows.index(pair.second, theta.data());
    }
    kernel(batch, derivatives + first * derivative::width(shapes()));
  }
}

Scores::Scores(const ScorePoint& point)
    : point_(point), width_(derivative::width(point.shapes())), values_(start_of(point.rows.columns)) {}

void Scores::accumulate(const ScoreTerms& terms) {
  add_scores(terms, {point_.rows[0], point_.rows.columns, point_.rows.stride, width_, values_.data()});
}

template <class Item>
void Scores::add_items(std::span<const Item> items) {
  std::array<Pair, PairBatch::most> waiting;
  std::array<double, PairBatch::most> weights;
  // Kernels leave alone the places that they have no use for.
  std::array<double, PairBatch::most * derivative::width(3)> derivatives{};
  std::size_t count = 0;
  const auto flush = [&] {
    point_.differentiate(std::span(waiting).first(count), derivatives.data());
    accumulate({std::exchange(count, 0), waiting.data(), derivatives.data(), weights.data(), nullptr});
  };
  for (const Item& item : items) {
    const WeightedPair next{units_of(item), static_cast<float>(weight_of(item))};
    const auto add_rows = [&](Unit first, Unit second) {
      waiting[count] = {first, second};
      pairs_ += weights[count] = next.weight;
      if (++count == waiting.size()) flush();
    };
    point_.rows.panel != nullptr ? point_.rows.panel->each_shared_period(next.pair, add_rows)
                                 : add_rows(next.pair.first, next.pair.second);
  }
  flush();
}

void Scores::add(std::span<const Pair> pairs) { add_items(pairs); }

void Scores::add(std::span<const WeightedPair> pairs) { add_items(pairs); }

void Scores::add_known(std::span<const Pair> pairs, const double* derivatives, std::span<const std::uint16_t> places) {
  accumulate({places.size(), pairs.data(), derivatives, nullptr, places.data()});
  pairs_ += static_cast<double>(places.size());
}

void Scores::add(const Sums& other, double times) {
  const std::vector<double>& added = dynamic_cast<const Scores&>(other).values_;
  for (std::size_t place = 0; place < values_.size(); ++place) values_[place] += times * added[place];
  pairs_ += times * other.pairs();
}

Vector Scores::score() const {
  const std::size_t k = point_.rows.columns;
  Vector result(point_.theta.size());
  for (std::size_t column = 0; column < k; ++column) result[column] = values_[start_of(column)];
  for (std::size_t shape = 0; shape < point_.shapes(); ++shape)
    result[k + shape] = values_[derivative::shape_score(shape)];
  return result;
}

Matrix Scores::information() const {
  const std::size_t k = point_.rows.columns;
  const std::size_t shapes = point_.shapes();
  Matrix result(k + shapes, k + shapes);
  for (std::size_t row = 0; row < k + shapes; ++row) {
    for (std::size_t column = 0; column <= row; ++column) {
      result(row, column) = result(column, row) =
          values_[row < k      ? start_of(row) + 4 + column
                  : column < k ? start_of(column) + 1 + row - k
                               : derivative::shape_curvature(shapes, row - k, column - k)];
    }
  }
  return result;
}

Matrix weighted_products(const ScoreRows& rows, const std::function<WorkingRow(Unit)>& row_of) {
  return sum_by_chunks(rows.size(), rows.columns + 1, [&](Chunk chunk) -> Matrix {
    Matrix own(rows.columns + 1, chunk.end - chunk.begin);
    for (Unit unit = chunk.begin; unit < chunk.end; ++unit) {
      const WorkingRow row = row_of(unit);
      double* const values = own.col(unit - chunk.begin).data();
      for (std::size_t column = 0; column < rows.columns; ++column)
        values[column] = row.multiplier * rows[unit][column];
      values[rows.columns] = row.residual;
    }
    return own * own.transpose();
  });
}

}  // namespace bml
