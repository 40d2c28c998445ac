#include "predict/kriging.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Cholesky>

#include "bml/result.hpp"
#include "linalg/matrix.hpp"
#include "math/statistics.hpp"

namespace bml {
namespace {

constexpr std::size_t kriging_neighbors = 16;

// Returns the quantiles that bound the central share `level` of the values that are not missing.
Kriging::Guess tails_of(std::vector<double> values, double level) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  std::sort(values.begin(), values.end());
  return {0, sorted_quantile(values, (1 - level) / 2), sorted_quantile(values, (1 + level) / 2)};
}

}  // namespace

Kriging::Kriging(const NearRows& rows, std::vector<double> residuals, const std::vector<double>& leverages,
                 double level)
    : rows_(rows), residuals_(std::move(residuals)) {
  // A fixed effect removes a share h, the leverage, from a fitted row's error, and adds about as much to a new row's. A
  // row that is alone in its group is uninformative.
  const auto as_if_new = [&](std::size_t row, double error) {
    return leverages[row] < 0.9 ? error / (1 - leverages[row]) : missing;
  };
  std::vector<double> errors(residuals_.size());
  for (std::size_t row = 0; row < errors.size(); ++row) errors[row] = as_if_new(row, residuals_[row]);
  alone_ = tails_of(errors, level);

  const auto each_row = [&](const std::function<void(std::size_t, const std::vector<NearRows::Hit>&)>& visit) {
    parallel_chunks(rows.size(), 1024, [&](Chunk chunk) {
      for (std::size_t row = chunk.begin; row < chunk.end; ++row)
        visit(row, rows.nearest_others(row, kriging_neighbors));
    });
  };
  std::vector<double> reaches(rows.size());
  each_row([&](std::size_t row, const auto& near) { reaches[row] = near.empty() ? 0 : near.back().distance; });
  if (rows.size() == 0) return;
  std::erase(reaches, 0);
  model_ = best_correlation(reaches.empty() ? 1 : median(std::move(reaches)));

  each_row([&](std::size_t row, const std::vector<NearRows::Hit>& near) {
    const Kriged kriged = krige(near, model_);
    errors[row] = as_if_new(row, (residuals_[row] - kriged.value) / std::sqrt(kriged.share));
  });
  std::vector<double> known;
  for (const double error : errors) {
    if (!std::isnan(error)) known.push_back(std::abs(error));
  }
  mean_size_ = mean(known);
  for (const double error : errors) sizes_.push_back(std::isnan(error) ? mean_size_ : std::abs(error));
  each_row([&](std::size_t row, const std::vector<NearRows::Hit>& near) { errors[row] /= local_scale(near); });
  tails_ = tails_of(std::move(errors), level);
}

Kriging::Kriged Kriging::krige(const std::vector<NearRows::Hit>& near, Correlation model) const {
  if (near.empty()) return {0, 1};
  const auto correlation = [&](double distance) { return (1 - model.nugget) * std::exp(-distance / model.range); };
  Matrix among = Matrix::Identity(near.size(), near.size());
  Matrix sides(near.size(), 2);
  for (std::size_t a = 0; a < near.size(); ++a) {
    sides.row(a) << correlation(near[a].distance), residuals_[near[a].row];
    for (std::size_t b = 0; b < a; ++b)
      among(a, b) = correlation(std::sqrt(squared_distance(rows_.point(near[a].row), rows_.point(near[b].row))));
  }
  Eigen::LLT<Matrix>(among).matrixL().solveInPlace(sides);
  return {sides.col(0).dot(sides.col(1)), 1 - sides.col(0).squaredNorm()};
}

Kriging::Correlation Kriging::best_correlation(double spacing) const {
  std::vector<Correlation> grid;
  for (int doubling = -2; doubling <= 6; ++doubling) {
    for (const double nugget : {0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9})
      grid.push_back({std::ldexp(spacing, doubling), nugget});
  }
  const std::size_t trials = std::min<std::size_t>(rows_.size(), 2000);
  Matrix squares(grid.size(), trials);
  parallel_for(trials, [&](std::size_t trial) {
    const std::size_t row = trial * rows_.size() / trials;
    const std::vector<NearRows::Hit> near = rows_.nearest_others(row, kriging_neighbors);
    for (std::size_t index = 0; index < grid.size(); ++index)
      squares(index, trial) = std::pow(residuals_[row] - krige(near, grid[index]).value, 2);
  });
  const Vector losses = squares.rowwise().sum();
  return grid[std::min_element(losses.begin(), losses.end()) - losses.begin()];
}

double Kriging::local_scale(const std::vector<NearRows::Hit>& near) const {
  double sum = 0;
  for (const NearRows::Hit hit : near) sum += sizes_[hit.row];
  return (near.empty() ? mean_size_ : sum / static_cast<double>(near.size())) + mean_size_ / 4;
}

Kriging::Guess Kriging::at(const Point3& point, std::uint32_t group) const {
  const std::vector<NearRows::Hit> near = rows_.nearest(point, group, kriging_neighbors);
  if (near.empty()) return alone_;
  const Kriged kriged = krige(near, model_);
  const double scale = std::sqrt(kriged.share) * local_scale(near);
  return {kriged.value, kriged.value + scale * tails_.lower, kriged.value + scale * tails_.upper};
}

}  // namespace bml
