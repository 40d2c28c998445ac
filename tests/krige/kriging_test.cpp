#include "krige/kriging.hpp"

#include <Eigen/Dense>

#include "krige/least_squares.hpp"
#include "linalg/nonnegative.hpp"
#include "simulate/process.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "table/table.hpp"

namespace bml::test {
namespace {

Vector normal_vector(std::size_t count, std::uint64_t seed) {
  return Eigen::Map<const Vector>(normal_values(count, seed).data(), static_cast<Eigen::Index>(count));
}

}  // namespace

TEST_CASE("Least squares without negative coefficients meets the conditions of an optimum") {
  const std::uint64_t seed = GENERATE(range(1, 20));
  Matrix columns = normal_vector(240, seed).reshaped(30, 8);
  columns.col(7) = columns.col(0) + 1e-3 * columns.col(7);
  const Vector response = normal_vector(30, 100 + seed) + columns.col(0);
  const Vector solution = nonnegative_least_squares(columns.transpose() * columns, columns.transpose() * response);
  const Vector gradient = columns.transpose() * (response - columns * solution);
  CHECK(solution.minCoeff() >= 0);
  CHECK(gradient.maxCoeff() < 1e-6);
  CHECK_THAT(gradient.dot(solution), WithinAbs(0, 1e-6));
}

TEST_CASE("The nearest rows are those of a full search, within a group and without the rows that are cut") {
  Points points = scattered_points(600, 1);
  std::vector<std::uint32_t> groups;
  std::vector<bool> is_cut;
  for (std::size_t row = 0; row < 600; ++row) {
    points.east[row] = std::round(points.east[row] / 2);
    points.north[row] = std::round(points.north[row]);
    groups.push_back(row % 3);
    is_cut.push_back(row % 7 == 0);
  }
  const Locations locations = locate(points);
  const PlacedRows places(locations, groups);
  const Point3 point{GENERATE(3.0, 7.3, -40.0), 11, 0};
  std::vector<double> expected;
  for (std::size_t row = 1; row < 600; row += 3) {
    if (!is_cut[row]) expected.push_back(std::sqrt(squared_distance(point, places.point(row))));
  }
  std::ranges::sort(expected);
  const NearRows near(places, is_cut);
  const std::vector<NearRows::Hit> hits = near.nearest(point, 1, 25);
  REQUIRE(hits.size() == 25);
  for (std::size_t rank = 0; rank < hits.size(); ++rank) CHECK(hits[rank].distance == expected[rank]);
  CHECK(near.nearest(point, 3, 25).empty());
}

TEST_CASE("Kriging from merged sites equals that from all their rows") {
  constexpr std::size_t rows = 30;
  Points points = scattered_points(rows, 2);
  std::vector<double> weights;
  for (std::size_t row = 0; row < rows; ++row) {
    points.east[row] = points.east[row % 12];
    points.north[row] = points.north[row % 12];
    weights.push_back(0.5 + static_cast<double>(row % 5));
  }
  const Locations locations = locate(points);
  const PlacedRows places(locations);
  const std::vector<double> values = normal_values(rows, 3);
  const Covariance covariance{0.2, 0.3, {{1, 0.7}, {2, 6}}, {.grain = {1, 0, 0}, .ratio = 2}};
  const CovarianceTable table(covariance);
  const auto between = [](const Point3& a, const Point3& b) {
    const double distance = std::hypot((a[0] - b[0]) / 2, a[1] - b[1]);
    return std::exp(-distance / 0.7) + 2 * std::exp(-distance / 6);
  };
  const Point3 point{2, 3, 0};
  Matrix among(rows, rows);
  Vector links(rows);
  for (std::size_t a = 0; a < rows; ++a) {
    links[a] = between(point, places.point(a));
    for (std::size_t b = 0; b < rows; ++b) among(a, b) = between(places.point(a), places.point(b));
    among(a, a) += 0.2 + 0.3 / weights[a];
  }
  const Vector shares = among.llt().solve(links);
  Kriging::Workspace workspace;
  const Kriged kriged =
      Kriging(places, NestedCells(places, 16), {{values, values}, weights}, table, false).at(point, 0, workspace);
  CHECK_THAT(kriged.values[0], WithinAbs(shares.dot(normal_vector(rows, 3)), 1e-4));
  CHECK_THAT(kriged.gap, WithinAbs(3 - shares.dot(links), 1e-4));
}

TEST_CASE("The covariance from pairs finds a field's noise, its correlation and its grain") {
  const double ratio = GENERATE(1.0, 3.0);
  const Points points = scattered_points(10'000, 4);
  Points squeezed = points;
  for (double& north : squeezed.north) north /= ratio;
  const Locations drawn_on = locate(squeezed);
  std::vector<double> field = normal_values(10'000, 5);
  make_vecchia_field({.range = 2, .nugget = 0.2}, drawn_on)->apply({&field, 1});
  const Locations locations = locate(points);
  const Covariance found = fit_covariance(PlacedRows(locations), picked(field, drawn_on.unit_of_row), {});
  CHECK_THAT(found.stretch.ratio, WithinAbs(ratio, 0.5));
  if (ratio > 1) CHECK_THAT(found.stretch.angle, WithinAbs(90, 8));
  for (const double distance : {0.5, 2.0, 6.0}) {
    CHECK_THAT(found.nugget + found.field_at(0) - found.field_at(distance),
               WithinRel(1 - 0.8 * std::exp(-distance / 2), 0.15));
  }
}

TEST_CASE("Least squares without a hole is the fit to the other rows") {
  constexpr std::size_t rows = 60;
  Matrix predictors = normal_vector(3 * rows, 6).reshaped(rows, 3);
  predictors.rowwise() -= predictors.colwise().mean().eval();
  Vector response = normal_vector(rows, 7) + predictors.col(0);
  response.array() -= response.mean();
  const Absorber::Groups one_group{std::vector<std::uint32_t>(rows)};
  const std::vector<double> no_weights;
  // A column that repeats another must not matter.
  const LeastSquares all((Matrix(rows, 4) << predictors, predictors.col(1)).finished(),
                         {response.begin(), response.end()}, one_group, no_weights);
  std::vector<bool> is_cut(rows);
  std::fill_n(is_cut.begin(), 10, true);
  const Matrix design = (Matrix(rows, 4) << Vector::Ones(rows), predictors).finished();
  const Vector slopes = design.bottomRows(50).householderQr().solve(response.tail(50));
  CHECK_THAT(all.without(is_cut, {4}).residuals[4], WithinAbs(response[4] - design.row(4).dot(slopes), 1e-3));
}

}  // namespace bml::test
