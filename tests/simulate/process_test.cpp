#include "simulate/process.hpp"

#include <Eigen/LU>

#include "math/statistics.hpp"
#include "simulate/innovations.hpp"
#include "simulate/kernel.hpp"
#include "simulate/layout.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"

namespace bml::test {
namespace {

// A process is linear, so its response to each unit innovation gives its covariance exactly, with no sampling.
Eigen::MatrixXd exact_covariance(const Process& process, std::size_t units) {
  std::vector<std::vector<double>> draws(process.inputs(), std::vector<double>(process.inputs()));
  for (std::size_t input = 0; input < draws.size(); ++input) draws[input][input] = 1;
  process.apply(draws);
  Eigen::MatrixXd root(units, draws.size());
  for (std::size_t input = 0; input < draws.size(); ++input)
    root.col(input) = Eigen::Map<const Eigen::VectorXd>(draws[input].data(), units);
  return root * root.transpose();
}

double largest_error(const Process& process, const ProcessSettings& settings, const Locations& locations) {
  const Eigen::MatrixXd found = exact_covariance(process, locations.size());
  double error = 0;
  for (Unit a = 0; a < locations.size(); ++a) {
    for (Unit b = 0; b < locations.size(); ++b)
      error = std::max(error, std::abs(found(a, b) - covariance(settings, locations, a, b)));
  }
  return error;
}

}  // namespace

TEST_CASE("Kernels have their textbook values") {
  using Type = Kernel::Type;
  CHECK_THAT(correlation({Type::exponential, 3, 0.1}, 3), WithinRel(0.9 * std::exp(-1), 1e-14));
  CHECK_THAT(correlation({Type::gaussian, 2}, 4), WithinRel(std::exp(-4), 1e-14));
  // sqrt(2) K_1(sqrt(2)).
  CHECK_THAT(correlation({Type::matern, 1, 0, 1}, 1), WithinRel(0.4443425236, 1e-9));
  for (const double smoothness : {0.5, 1.5, 2.5}) {
    CHECK_THAT(correlation({Type::matern, 2, 0, smoothness + 1e-9}, 1),
               WithinRel(correlation({Type::matern, 2, 0, smoothness}, 1), 1e-8));
  }
}

TEST_CASE("A SEM draw has the covariance of (I - lambda W)^-1, islands included") {
  const double lambda = GENERATE(-0.7, 0.9);
  const Graph graph = distance_neighbors(scattered_points(70, 1), 1.1);
  REQUIRE_FALSE(graph.islands().empty());
  Eigen::MatrixXd filter = Eigen::MatrixXd::Identity(70, 70);
  for (Unit unit = 0; unit < 70; ++unit) {
    const auto neighbors = Space::of(graph).neighbors[unit];
    for (const Unit other : neighbors) filter(unit, other) = -lambda / static_cast<double>(neighbors.size());
  }
  const auto process = make_process({.type = ProcessSettings::Type::sem, .dependence = lambda}, {}, Space::of(graph));
  CHECK(exact_covariance(*process, 70).isApprox((filter.transpose() * filter).inverse(), 1e-11));
}

TEST_CASE("Pairs, lattice fields and small scattered fields have exactly their covariance") {
  using Type = ProcessSettings::Type;
  const auto check = [](const Layout& layout, const ProcessSettings& settings) {
    const Graph graph = nearest_neighbors(layout_points(layout, StreamKey(1)), 1);
    CHECK(largest_error(*make_process(settings, layout, Space::of(graph)), settings, Space::of(graph).locations) <
          1e-8);
  };
  check({Layout::Type::pairs, 20}, {.type = Type::pairs, .dependence = -0.6});
  check({Layout::Type::uniform, 20}, {});
  // Each of these but the first needs the torus padded.
  for (const Kernel& kernel : {Kernel{Kernel::Type::exponential, 1, 0.2}, Kernel{Kernel::Type::exponential, 5},
                               Kernel{Kernel::Type::gaussian, 2.5}, Kernel{Kernel::Type::matern, 2, 0, 1.2}}) {
    check({Layout::Type::lattice, 35, 7}, {.type = Type::field, .kernel = kernel});
    check({Layout::Type::clustered, 60, 0, 3, 1}, {.type = Type::field, .kernel = kernel});
  }
}

TEST_CASE("The Vecchia approximation is exact on 31 points and close on more") {
  const auto [points, bound] = GENERATE(table<std::size_t, double>({{31, 1e-8}, {400, 0.02}}));
  const ProcessSettings settings{.type = ProcessSettings::Type::field, .kernel = {.range = 3, .nugget = 0.1}};
  const Locations locations = locate(scattered_points(points, 1));
  CHECK(largest_error(*make_vecchia_field(settings.kernel, locations), settings, locations) < bound);
}

TEST_CASE("Innovations have mean 0, variance 1 and their own tails") {
  using Type = Innovations::Type;
  // The last column is P(value > 2), from R's pnorm, pt and plnorm.
  const auto [innovations, tail] = GENERATE(table<Innovations, double>(
      {{Innovations{}, 0.02275013}, {{Type::student_t, 6}, 0.02491263}, {{Type::lognormal, 0.5}, 0.04446086}}));
  constexpr double count = 200'000;
  std::vector<double> values(static_cast<std::size_t>(count));
  draw_innovations(innovations, StreamKey(1), values);
  CHECK_THAT(mean(values), WithinAbs(0, 4 / std::sqrt(count)));
  CHECK_THAT(std::count_if(values.begin(), values.end(), [](double value) { return value > 2; }) / count,
             WithinAbs(tail, 4 * std::sqrt(tail / count)));
  for (double& value : values) value *= value;
  CHECK_THAT(mean(values), WithinAbs(1, 4 * std::sqrt(variance(values) / count)));
}

TEST_CASE("Random layouts fill a square with one point per unit area") {
  const Points points = layout_points(
      GENERATE(Layout{Layout::Type::uniform, 2500}, Layout{Layout::Type::clustered, 2500, 0, 200, 3}), StreamKey(1));
  REQUIRE(points.east.size() == 2500);
  for (const auto* axis : {&points.east, &points.north}) {
    const auto [low, high] = std::minmax_element(axis->begin(), axis->end());
    CHECK((*low >= 0 && *low < 1 && *high > 49 && *high <= 50));
  }
}

TEST_CASE("A range far beyond a small lattice takes the dense factor") {
  const Graph graph = grid_neighbors(grid_points(30), Contiguity::rook);
  const auto inputs = [&](double range) {
    return make_process({.type = ProcessSettings::Type::field, .kernel = {.range = range}},
                        {.size = 900, .columns = 30}, Space::of(graph))
        ->inputs();
  };
  CHECK(inputs(300) == 900);
  CHECK(inputs(3) == 60 * 60);
}

}  // namespace bml::test
