#pragma once

#include <fmt/format.h>

#include "support/examples.hpp"

namespace bml::test {

// y = x1 + price + e, where price = strength (z1 + z2) + x1 / 2 + 0.8 e + noise.
struct Market {
  static constexpr std::size_t rows = 1200;

  explicit Market(double strength) {
    const std::vector<double> noise = normal_values(rows, 5);
    for (std::size_t row = 0; row < rows; ++row) {
      price.push_back(strength * (z1[row] + z2[row]) + x1[row] / 2 + 0.8 * errors[row] + 0.6 * noise[row]);
      y.push_back(x1[row] + price[row] + errors[row]);
    }
  }

  MethodResult fit(const Frame& frame, Method method) const {
    return analyze(frame, graph, {.codings = {.count = 2}, .inference = {.tuning = 0.5}, .methods = {method}})
        .methods[0];
  }

  MethodResult instrumented(Method method, const std::vector<Predictor>& instruments) const {
    return fit({.response = y,
                .predictors = {{"x1", x1}, {.name = "price", .values = price, .is_endogenous = true}},
                .instruments = instruments},
               method);
  }

  // The p-value of z1 in the regression of y - slope x price.
  double p_value_at(double slope, Method method) const {
    std::vector<double> rest = y;
    for (std::size_t row = 0; row < rows; ++row) rest[row] -= slope * price[row];
    return fit({.response = rest, .predictors = {{"x1", x1}, {"z1", z1}}}, method).terms[2].p_value;
  }

  std::string csv() const {
    std::string text = "east,north,x1,z1,price,y\n";
    for (std::size_t row = 0; row < rows; ++row)
      text +=
          fmt::format("{},{},{},{},{},{}\n", points.east[row], points.north[row], x1[row], z1[row], price[row], y[row]);
    return text;
  }

  Points points = scattered_points(rows, 1);
  Graph graph = nearest_neighbors(points, 6);
  std::vector<double> x1 = normal_values(rows, 1);
  std::vector<double> z1 = normal_values(rows, 2);
  std::vector<double> z2 = normal_values(rows, 3);
  std::vector<double> errors = normal_values(rows, 4);
  std::vector<double> price;
  std::vector<double> y;
};

}  // namespace bml::test
