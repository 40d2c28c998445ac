// Fits y = 1 + 2 x + e on a grid, where e has a smooth part. Exits with 0 if the slope is found.
#include <cmath>
#include <iostream>
#include <random>

#include <bml/bml.hpp>

int main() {
  bml::Points points;
  bml::Frame frame{.predictors = {{.name = "x"}}};
  std::mt19937 engine(1);
  std::normal_distribution<double> normal;
  for (int east = 0; east < 50; ++east) {
    for (int north = 0; north < 50; ++north) {
      const double x = normal(engine);
      points.east.push_back(east);
      points.north.push_back(north);
      frame.predictors[0].values.push_back(x);
      frame.response.push_back(1 + 2 * x + std::sin(east) * std::cos(north) + normal(engine));
    }
  }

  const bml::Graph graph = bml::nearest_neighbors(points, 4);
  const bml::Result result = bml::analyze(frame, graph, {.codings = {.count = 100}, .seed = 7});
  const bml::Estimate& slope = result.methods[result.headline].terms[1];
  std::cout << "bml " << bml::version() << ": " << slope.term << " = " << slope.estimate << " (" << slope.se << ")\n";
  for (const bml::Warning& warning : result.warnings) std::cout << "warning: " << warning.message << '\n';

  // The same from a config and a data frame, as the program would fit it.
  const bml::TableView table{
      {{"east", points.east}, {"north", points.north}, {"x", frame.predictors[0].values}, {"y", frame.response}}};
  const bml::Response response = bml::run({.config = R"({"data": {"file": "grid", "coordinates": ["east", "north"]},
      "model": {"formula": "y ~ x"}, "neighbors": {"k": 4}, "codings": {"count": 100}, "seed": 7})",
                                           .tables = {{"grid", table}}});
  std::cout << response.text;
  for (const bml::ResultColumn& column : response.tables.at("estimates")) {
    if (column.name == "estimate" && column.numbers[1] != result.methods[0].terms[1].estimate) return 1;
  }

  try {
    bml::nearest_neighbors(points, 0);
  } catch (const bml::InputError& error) {
    std::cout << "refused: " << error.what() << '\n';
    return std::abs(slope.estimate - 2) < 5 * slope.se && slope.se < 0.1 ? 0 : 1;
  }
  return 1;
}
