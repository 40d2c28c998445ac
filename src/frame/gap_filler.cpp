#include "frame/gap_filler.hpp"

#include <algorithm>
#include <cmath>

#include "bml/result.hpp"
#include "linalg/products.hpp"
#include "linalg/whitening.hpp"
#include "math/statistics.hpp"
#include "space/link_values.hpp"

namespace bml {
namespace {

constexpr std::uint32_t unseen_group = ~std::uint32_t{0};

// Numbers the groups that the known rows have from 0, and marks the others.
Absorber::Groups renumbered(Absorber::Groups groups, const std::vector<Row>& known) {
  for (std::vector<std::uint32_t>& of_row : groups) {
    std::vector<std::uint32_t> numbers(std::size_t{std::ranges::max(of_row)} + 1, unseen_group);
    std::uint32_t count = 0;
    for (const Row row : known) {
      if (numbers[of_row[row]] == unseen_group) numbers[of_row[row]] = count++;
    }
    for (std::uint32_t& group : of_row) group = numbers[group];
  }
  return groups;
}

// Gives the slopes of least squares within the groups. A covariate that adds nothing gets none.
Vector slopes_within(const std::vector<double>& values, std::span<const std::vector<double>> covariates,
                     const std::vector<Row>& known, const Absorber& absorber) {
  const auto count = std::ssize(covariates);
  if (count == 0) return {};
  Matrix columns(known.size(), count + 1);
  Vector scales(count + 1);
  parallel_for(count + 1, [&](Eigen::Index column) {
    std::ranges::copy(picked(column < count ? covariates[column] : values, known), columns.col(column).begin());
    const double before = columns.col(column).norm();
    absorber.remove_effects({columns.col(column).data(), known.size()}, "a lagged variable");
    const double after = columns.col(column).norm();
    columns.col(column) *= scales[column] = after > 1e-7 * before ? 1 / after : 0;
  });
  if (scales[count] == 0) return Vector::Zero(count);
  const Matrix products = sum_by_chunks(known.size(), count + 1, [&](Chunk chunk) {
    return inner_square(columns.middleRows(chunk.begin, chunk.end - chunk.begin));
  });
  const Matrix root = whiten(products.topLeftCorner(count, count)).directions;
  return (root * (root.transpose() * products.col(count).head(count))).cwiseProduct(scales.head(count)) / scales[count];
}

// Gives each row's mean of the residuals among its neighbors that have one, or 0.
std::vector<double> neighbors_residuals(const std::vector<double>& residuals, const std::vector<Row>& known,
                                        const Space& space) {
  std::vector<double> values(space.size());
  std::vector<double> is_known(space.size());
  for (std::size_t index = 0; index < known.size(); ++index) {
    values[known[index]] = residuals[index];
    is_known[known[index]] = 1;
  }
  values = lag_by_row(space, values);
  std::ranges::transform(values, lag_by_row(space, is_known), values.begin(),
                         [](double sum, double share) { return share > 0 ? sum / share : 0; });
  return values;
}

}  // namespace

std::vector<double> fill_gaps(std::vector<double>& values, std::span<const std::vector<double>> covariates,
                              const Absorber::Groups& groups, const Space& space) {
  if (std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) return {};
  std::vector<Row> known;
  for (Row row = 0; row < values.size(); ++row) {
    if (std::isfinite(values[row])) known.push_back(row);
  }
  if (known.empty()) return values = std::vector<double>(values.size());
  const Absorber::Groups all_groups = renumbered(groups, known);
  Absorber::Groups known_groups;
  for (const std::vector<std::uint32_t>& of_row : all_groups) known_groups.push_back(picked(of_row, known));
  const Absorber absorber(known_groups);

  Vector trend = Vector::Zero(std::ssize(values));
  const Vector slopes = slopes_within(values, covariates, known, absorber);
  for (Eigen::Index column = 0; column < slopes.size(); ++column)
    trend += slopes[column] * Eigen::Map<const Vector>(covariates[column].data(), trend.size());
  std::vector<double> explained(trend.begin(), trend.end());
  std::vector<double> residuals = picked(values, known);
  for (std::size_t index = 0; index < known.size(); ++index) residuals[index] -= trend[known[index]];
  const std::vector<std::vector<double>> effects = absorber.take_effects(residuals, "a lagged variable");
  for (std::size_t effect = 0; effect < effects.size(); ++effect) {
    const double usual = mean(picked(effects[effect], known_groups[effect]));
    for (Row row = 0; row < values.size(); ++row)
      trend[row] += all_groups[effect][row] == unseen_group ? usual : effects[effect][all_groups[effect][row]];
  }

  const std::vector<double> nearby = neighbors_residuals(residuals, known, space);
  double products = 0;
  double squares = 0;
  for (std::size_t index = 0; index < known.size(); ++index) {
    products += nearby[known[index]] * residuals[index];
    squares += nearby[known[index]] * nearby[known[index]];
  }
  const double share = squares > 0 ? products / squares : 0;
  for (Row row = 0; row < values.size(); ++row) {
    if (!std::isfinite(values[row])) values[row] = trend[row] + share * nearby[row];
  }
  return explained;
}

}  // namespace bml
