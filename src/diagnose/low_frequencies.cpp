#include "diagnose/low_frequencies.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "core/random.hpp"
#include "linalg/products.hpp"
#include "linalg/whitening.hpp"
#include "math/distributions.hpp"
#include "math/numerics.hpp"

namespace bml {
namespace {

constexpr std::size_t most_cells = 1024;

Blocks cells_of(const Space& units) {
  if (units.locations.distinct_count() > most_cells) return compact_blocks(units, most_cells);
  Blocks cells;
  for (Unit unit = 0; unit < units.size(); ++unit) {
    cells.count += unit == 0 || !units.locations.coincide(unit - 1, unit) ? 1 : 0;
    cells.of_unit.push_back(cells.count - 1);
  }
  return cells;
}

// Gram and Schmidt's method, twice over. A column of which less than `least` is left is passed over.
Matrix orthonormal_columns(Matrix columns, double least) {
  Eigen::Index count = 0;
  for (Eigen::Index column = 0; column < columns.cols(); ++column) {
    Vector rest = columns.col(column);
    for (int pass = 0; pass < 2; ++pass) rest -= columns.leftCols(count) * (columns.leftCols(count).transpose() * rest);
    if (rest.norm() > least) columns.col(count++) = rest.normalized();
  }
  return columns.leftCols(count);
}

// Finds the leading eigenvectors of a covariance among the directions orthogonal to `ignored`, by subspace iteration.
// With twice as many vectors, each round cuts their error to a third.
Matrix leading_directions(const Matrix& covariance, const Matrix& ignored, Eigen::Index count) {
  constexpr int rounds = 16;
  Matrix vectors(covariance.rows(), std::min(2 * count, covariance.rows() - ignored.cols()));
  RandomStream random(StreamKey(0).with("frequencies"));
  for (double& value : vectors.reshaped()) value = random.uniform() - 0.5;
  const Matrix along = ignored.transpose();
  for (int round = 0; round <= rounds; ++round) {
    if (round > 0) vectors = product_of(covariance, vectors);
    vectors = orthonormal_columns(vectors - product_of(ignored, product_of(along, vectors)), 0);
  }
  const Matrix within = vectors.transpose() * product_of(covariance, vectors);
  return vectors * Eigen::SelfAdjointEigenSolver<Matrix>(within).eigenvectors().rightCols(count);
}

double chance_of_positive(const Vector& eigenvalues) {
  return positive_form_chance({eigenvalues.data(), static_cast<std::size_t>(eigenvalues.size())});
}

Vector eigenvalues_of(const Matrix& symmetric) {
  return Eigen::SelfAdjointEigenSolver<Matrix>(symmetric, Eigen::EigenvaluesOnly).eigenvalues();
}

// The power at 5% of the best test that ignores the scale. With l the alternative's eigenvalues over the null, it
// rejects where sum(z^2) / sum(z^2 / l) is large.
double power_against(const Matrix& null_whitener, const Matrix& alternative) {
  const Eigen::ArrayXd ratios = eigenvalues_of(null_whitener.transpose() * alternative * null_whitener);
  const double critical = root_between([&](double value) { return chance_of_positive(1 - value / ratios) - 0.05; },
                                       ratios.minCoeff(), ratios.maxCoeff());
  return chance_of_positive(ratios - critical);
}

// Chooses among a family of alternatives the one against which the test has a power of a half.
Matrix half_detected(const Matrix& null, const std::function<Matrix(double)>& alternative_at, double least,
                     double most) {
  const Matrix whitener = whiten(null).directions;
  const auto excess = [&](double log_value) {
    const double power = power_against(whitener, alternative_at(std::exp(log_value)));
    return std::abs(power - 0.5) < 0.002 ? 0 : power - 0.5;
  };
  return alternative_at(std::exp(root_between(excess, std::log(least), std::log(most))));
}

Matrix precision_of(const Matrix& covariance) { return outer_square(whiten(covariance).directions); }
Matrix lower_root_of(const Matrix& covariance) { return Eigen::LLT<Matrix>(covariance).matrixL(); }

}  // namespace

CellMap::CellMap(const Space& rows) : cell_of_row_(rows.size()) {
  const Space& units = rows.units();
  const Tiles cells = as_tiles(units, cells_of(units));
  const Blocks of_rows = blocks_of_rows(rows, cells.blocks);
  const auto count = static_cast<Eigen::Index>(cells.blocks.count);
  Vector sizes = locations_ = Vector::Zero(count);
  for (Unit slot = 0; slot < rows.size(); ++slot)
    ++sizes[cell_of_row_[rows.locations.row_of_unit[slot]] = of_rows.of_unit[slot]];
  for (Unit unit = 0; unit < units.size(); ++unit)
    locations_[cells.blocks.of_unit[unit]] += unit == 0 || !units.locations.coincide(unit - 1, unit) ? 1 : 0;
  roots_ = sizes.cwiseSqrt();

  distances_.resize(count, count);
  std::map<long, std::pair<double, double>> bins;
  for (Eigen::Index s = 0; s < count; ++s) {
    for (Eigen::Index t = 0; t <= s; ++t) {
      const double distance = distances_(s, t) = distances_(t, s) =
          std::sqrt(squared_distance(cells.centroids[s], cells.centroids[t]) + cells.spreads[s] + cells.spreads[t]);
      if (t == s || distance == 0) continue;
      auto& [couples, total] = bins[std::lround(32 * std::log2(distance))];
      couples += 2 * sizes[s] * sizes[t];
      total += 2 * sizes[s] * sizes[t] * distance;
    }
  }
  for (const auto& bin : bins) couples_.emplace_back(bin.second.first, bin.second.second / bin.second.first);
}

// This matches the mean of exp(-distance / range) under Rayleigh's distribution, at both long and short ranges.
double CellMap::correlation_within(Eigen::Index cell, double range) const {
  const double reach = distances_(cell, cell) / range;
  return 1 / (1 + 0.886 * reach + reach * reach / 2);
}

Matrix CellMap::motion_covariance() const {
  Matrix mean_distances = distances_;
  mean_distances.diagonal() *= 0.886;
  return roots_.asDiagonal() * (mean_distances / -2) * roots_.asDiagonal();
}

Matrix CellMap::covariance_at(double range) const {
  Matrix covariance(distances_.rows(), distances_.cols());
  for (Eigen::Index s = 0; s < covariance.cols(); ++s) {
    for (Eigen::Index t = 0; t < s; ++t) covariance(t, s) = roots_[s] * roots_[t] * std::exp(-distances_(t, s) / range);
    covariance(s, s) = roots_[s] * roots_[s] * std::lerp(correlation_within(s, range), 1, 1 / locations_[s]);
  }
  mirror_upper(covariance);
  return covariance;
}

double CellMap::range_with(double average) const {
  const auto excess = [&](double log_range) {
    const double range = std::exp(log_range);
    double sum = 0;
    for (const auto& [count, distance] : couples_) sum += count * (std::exp(-distance / range) - average);
    for (Eigen::Index cell = 0; cell < roots_.size(); ++cell)
      sum += std::pow(roots_[cell], 4) * (1 - 1 / locations_[cell]) * (correlation_within(cell, range) - average);
    return sum;
  };
  return std::exp(
      root_between(excess, std::log(1e-9 * couples_.back().second), std::log(1e3 * couples_.back().second)));
}

std::optional<LowFrequencyTests> LowFrequencyTests::of(const CellMap& map, const Matrix& regressors) {
  Matrix ignored(map.size(), 1 + regressors.cols());
  ignored << map.roots().normalized(), regressors;
  ignored = orthonormal_columns(std::move(ignored), 1e-7);
  if (ignored.rows() - ignored.cols() <= frequencies) return std::nullopt;
  return LowFrequencyTests(map, leading_directions(map.motion_covariance(), ignored, frequencies));
}

LowFrequencyTests::LowFrequencyTests(const CellMap& map, Matrix weights) : weights_(std::move(weights)) {
  const auto projected = [&](const Matrix& covariance) -> Matrix {
    return weights_.transpose() * product_of(covariance, weights_);
  };
  const auto at_range = [&](double range) { return projected(map.covariance_at(range)); };
  const Matrix motion = projected(map.motion_covariance());
  const auto prepare_i1 = [&] {
    const Matrix reverting = half_detected(motion, at_range, map.range_with(1e-4), map.range_with(0.95));
    of_i1_ = {precision_of(motion), precision_of(reverting), {lower_root_of(motion)}};
  };
  const auto prepare_i0 = [&] {
    const Matrix weak = at_range(map.range_with(0.001));
    const auto with_motion = [&](double share) -> Matrix {
      return weak + share * weak.trace() / motion.trace() * motion;
    };
    of_i0_ = {precision_of(weak),
              precision_of(half_detected(weak, with_motion, 1e-3, 1e4)),
              {Matrix::Identity(frequencies, frequencies), lower_root_of(weak)}};
    for (const double average : {0.003, 0.01, 0.03})
      of_i0_.null_roots.push_back(lower_root_of(at_range(map.range_with(average))));
  };
  in_parallel({prepare_i1, prepare_i0});
}

double LowFrequencyTests::Ratio::p_value(const Vector& weighted) const {
  const double ratio = weighted.dot(null_precision * weighted) / weighted.dot(alternative_precision * weighted);
  double largest = 0;
  for (const Matrix& root : null_roots)
    largest = std::max(
        largest,
        chance_of_positive(eigenvalues_of(root.transpose() * (null_precision - ratio * alternative_precision) * root)));
  return largest;
}

UnitRootTest LowFrequencyTests::operator()(const Vector& sums) const {
  const Vector weighted = weights_.transpose() * sums;
  if (!(weighted.norm() > 1e-9)) return {};
  return {.i0_p = of_i0_.p_value(weighted), .i1_p = of_i1_.p_value(weighted)};
}

}  // namespace bml
