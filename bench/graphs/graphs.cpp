#include "graphs.hpp"

#include <algorithm>
#include <cmath>

#include "method/methods.hpp"
#include "sample/regression.hpp"
#include "sample/sample.hpp"
#include "simulate/innovations.hpp"
#include "simulate/process.hpp"

namespace bml::graphs {
namespace {

constexpr std::size_t side = 50;
constexpr std::size_t rows = side * side;

// The rows are in random order, which so tells nothing of the map.
Points points_of(Links links, RandomStream& random) {
  std::vector<Point2> places;
  std::vector<Point2> centers(30);
  for (Point2& center : centers) center = {random.uniform(), random.uniform()};
  for (std::size_t row = 0; row < rows; ++row) {
    Point2& place = places.emplace_back(Point2{random.uniform(), random.uniform()});
    const std::size_t line = row / side;
    if (links == Links::lattice) place = {static_cast<double>(row % side) / side, static_cast<double>(line) / side};
    if (links != Links::clusters) continue;
    const Point2 center = centers[random.below(centers.size())];
    place = {center[0] + 0.08 * place[0], center[1] + 0.08 * place[1]};
  }
  random.shuffle(std::span(places));
  Points points;
  for (const Point2& place : places) {
    points.east.push_back(place[0]);
    points.north.push_back(place[1]);
  }
  return points;
}

std::vector<Link> links_among(const Points& points, Links kind, RandomStream& random) {
  const Graph nearest = nearest_neighbors(points, kind == Links::fragments ? 1 : kind == Links::lattice ? 4 : 5);
  const std::vector<Unit>& row_of = Space::of(nearest).locations.row_of_unit;
  std::vector<Link> links;
  Space::of(nearest).neighbors.each_pair([&](Pair edge) {
    links.push_back({row_of[edge.first], row_of[edge.second]});
  });
  if (kind == Links::half_islands)
    std::erase_if(links, [&](Link link) { return std::max(points.east[link.first], points.east[link.second]) > 0.5; });
  if (kind == Links::network) links.clear();
  const std::size_t random_links = kind == Links::network ? 3 * rows : kind == Links::shortcuts ? rows / 20 : 0;
  for (std::size_t link = 0; link < random_links; ++link) links.push_back({random.below(rows), random.below(rows)});
  return links;
}

// Draws a process and independent noise, each of variance about 1, by row.
std::vector<double> draw_variable(const Process& process, const Locations& locations, const StreamKey& key) {
  std::vector<double> by_unit(process.inputs());
  draw_normals(key.with("process"), by_unit);
  process.apply({&by_unit, 1});
  std::vector<double> values(rows);
  draw_normals(key.with("noise"), values);
  for (std::size_t row = 0; row < rows; ++row) values[row] += by_unit[locations.unit_of_row[row]];
  return values;
}

// The true slope is 0.
Score score_of(const std::vector<Estimate>& slopes) {
  const auto count = static_cast<double>(slopes.size());
  Score score;
  std::vector<double> errors;
  for (const Estimate& slope : slopes) {
    score.coverage += slope.lower <= 0 && slope.upper >= 0 ? 1 / count : 0;
    score.length += (slope.upper - slope.lower) / (2 * count);
    errors.push_back(std::abs(slope.estimate));
  }
  std::ranges::sort(errors);
  score.length /= errors[errors.size() * 95 / 100];
  return score;
}

}  // namespace

Scores score(const Design& design, std::size_t replications) {
  const StreamKey key = StreamKey(1).with(design.name);
  RandomStream random(key);
  const Points points = points_of(design.links, random);
  const std::vector<Link> links = links_among(points, design.links, random);
  const Graph located = linked_neighbors(points, links);
  const Space& truth = Space::of(located);
  const std::unique_ptr<Process> process =
      design.links == Links::network ? make_process({.type = ProcessSettings::Type::sem, .dependence = 0.8}, {}, truth)
                                     : make_vecchia_field({.range = design.range}, truth.locations);
  const Options options{.codings = {.count = 16}};
  std::array plans{Plan(linked_neighbors(rows, links), options, 2), Plan(located, options, 2)};
  for (Plan& plan : plans) plan.keep_codings();

  std::array<std::vector<Estimate>, 3> slopes;
  slopes.fill(std::vector<Estimate>(replications));
  parallel_for(replications, [&](std::size_t number) {
    const Frame frame{draw_variable(*process, truth.locations, key.with("y").with(number)),
                      {{"x", draw_variable(*process, truth.locations, key.with("x").with(number))}}};
    for (std::size_t way = 0; way < slopes.size(); ++way) {
      const Plan& plan = plans.at(way / 2);
      const Regression regression = regression_of(plan, frame);
      std::vector<Warning> warnings;
      const Method method{Estimator::tuned, way == 1 ? Interval::jackknife : Interval::adaptive};
      slopes.at(way)[number] =
          apply_method(Sample(plan, frame, frame.response, regression.basis), method, warnings, false).terms[1];
    }
  });
  return {score_of(slopes[0]), score_of(slopes[1]), score_of(slopes[2])};
}

}  // namespace bml::graphs
