#include "support/examples.hpp"

#include <algorithm>
#include <cmath>

#include <boost/random/normal_distribution.hpp>
#include <fmt/format.h>

#include "method/methods.hpp"

namespace bml::test {

Points grid_points(std::size_t side) {
  Points points;
  for (std::size_t row = 0; row < side; ++row) {
    for (std::size_t column = 0; column < side; ++column) {
      points.east.push_back(static_cast<double>(column));
      points.north.push_back(static_cast<double>(row));
    }
  }
  return points;
}

Points scattered_points(std::size_t count, std::uint64_t seed) {
  RandomStream random(StreamKey(seed).with("test points"));
  const double side = std::sqrt(static_cast<double>(count));
  Points points;
  for (std::size_t row = 0; row < count; ++row) {
    points.east.push_back(side * random.uniform());
    points.north.push_back(side * random.uniform());
  }
  return points;
}

std::vector<Link> links_of(const Graph& graph) {
  std::vector<Link> links;
  for (std::size_t row = 0; row < graph.size(); ++row) {
    for (const std::size_t other : graph.neighbors(row)) {
      if (other > row) links.push_back({row, other});
    }
  }
  return links;
}

std::vector<double> normal_values(std::size_t count, std::uint64_t seed) {
  RandomStream random(StreamKey(seed).with("test values"));
  std::vector<double> values(count);
  for (double& value : values) value = boost::random::normal_distribution<double>()(random);
  return values;
}

Frame example_frame(const Graph& graph, std::uint64_t seed) {
  const std::size_t rows = graph.size();
  Frame frame{.predictors = {{"x1", normal_values(rows, 3 * seed)}, {"x2", normal_values(rows, 3 * seed + 1)}}};
  const std::vector<double> shocks = normal_values(rows, 3 * seed + 2);
  for (std::size_t row = 0; row < rows; ++row) {
    double error = shocks[row];
    for (const std::size_t neighbor : graph.neighbors(row)) error += 0.25 * shocks[neighbor];
    frame.response.push_back(1 + 2 * frame.predictors[0].values[row] - frame.predictors[1].values[row] + error);
  }
  return frame;
}

Frame with_clusters(Frame frame) {
  Clustering& clustering = frame.clusterings.emplace_back(Clustering{"firm"});
  for (std::uint32_t row = 0; row < frame.response.size(); ++row) clustering.clusters.push_back(row % 25);
  return frame;
}

std::string example_csv(std::size_t rows, std::uint64_t seed) {
  const Points points = scattered_points(rows, seed);
  const Frame frame = example_frame(nearest_neighbors(points, 6), seed);
  std::string text = "id,east,north,x1,x2,y\n";
  for (std::size_t row = 0; row < rows; ++row) {
    text += fmt::format("{},{:.5f},{:.5f},{:.4f},{:.4f},{:.4f}\n", row + 1, points.east[row], points.north[row],
                        frame.predictors[0].values[row], frame.predictors[1].values[row], frame.response[row]);
  }
  return text;
}

Codings draw(const Graph& graph, const CodingOptions& options, std::uint64_t seed) {
  StoredCodings stored;
  draw_codings(Space::of(graph), options, resolve_size(options, graph.size(), 2), StreamKey(seed), stored);
  Codings codings = stored.lists();
  for (std::vector<Pair>& pairs : codings) std::sort(pairs.begin(), pairs.end());
  return codings;
}

std::vector<Method> methods_without_lag() {
  std::vector<Method> methods = valid_methods();
  std::erase_if(methods, [](Method method) { return !spec_of(method.estimator).support.admits({}); });
  return methods;
}

const MethodResult& method_of(const Result& result, Estimator estimator, Interval interval) {
  for (const MethodResult& method : result.methods) {
    if (method.method == Method{estimator, interval}) return method;
  }
  throw std::runtime_error("the result lacks this method");
}

}  // namespace bml::test
