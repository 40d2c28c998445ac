#include "study/performance.hpp"

#include <map>

#include "support/catch.hpp"

namespace bml::test {

TEST_CASE("Each measure equals a hand calculation on five replications") {
  // Estimates 0, 1, 2, 3, 9 of the truth 2: mean 3, deviations -3, -2, -1, 0, 6, squared errors 4, 1, 0, 1, 49.
  const std::vector<Outcome> outcomes{{Status::ok, 0, 1, -1, 1}, {Status::ok, 1, 1, -1, 3}, {Status::ok, 2, 2, 1, 3},
                                      {Status::ok, 3, 2, 1, 5},  {Status::ok, 9, 5, 5, 13}, {Status::singular}};
  const double sd = std::sqrt(50.0 / 4);
  const double mse_error = std::sqrt((49 + 100 + 121 + 100 + 1444) / 4.0 / 5);
  const double variance_of_squared_se = (36 + 36 + 9 + 9 + 324) / 4.0;
  const double ratio = std::sqrt(7.0) / sd;
  const std::map<std::string_view, std::pair<double, double>> expected{
      {"mean", {3, sd / std::sqrt(5.0)}},
      {"bias", {1, sd / std::sqrt(5.0)}},
      {"empirical_se", {sd, sd / std::sqrt(8.0)}},
      {"mse", {11, mse_error}},
      {"rmse", {std::sqrt(11.0), mse_error / (2 * std::sqrt(11.0))}},
      {"model_se", {std::sqrt(7.0), std::sqrt(variance_of_squared_se / (4 * 5 * 7))}},
      {"se_ratio", {ratio, ratio * std::sqrt(variance_of_squared_se / (4 * 5 * 49) + 1 / 8.0)}},
      {"coverage", {0.6, std::sqrt(0.24 / 5)}},
      {"rejection", {0.6, std::sqrt(0.24 / 5)}},
      {"width", {4, std::sqrt(24.0 / 4 / 5)}},
      {"unbounded", {0, 0}},
      {"median_width", {4, 2 / std::sqrt(5.0)}},
      {"skewness", {(180.0 / 5) / std::pow(10, 1.5), std::sqrt(6.0 / 5)}},
      {"excess_kurtosis", {(1394.0 / 5) / 100 - 3, std::sqrt(24.0 / 5)}}};
  const std::vector<Measure> measures = performance(outcomes, 2);
  REQUIRE(measures.size() == expected.size());
  for (const Measure& measure : measures) {
    INFO(measure.name);
    CHECK_THAT(measure.value, WithinRel(expected.at(measure.name).first, 1e-12));
    CHECK_THAT(measure.mcse, WithinRel(expected.at(measure.name).second, 1e-12));
    CHECK((measure.used == 5 && measure.failed == 1));
  }
}

TEST_CASE("An unbounded interval covers, and an empty one does not") {
  const std::vector<Outcome> outcomes{{Status::ok, 1, 1, 0, 3},
                                      {Status::unbounded, 9, missing, -HUGE_VAL, HUGE_VAL},
                                      {Status::empty, 2, 1},
                                      {Status::ok, 4, 1, 3, 8},
                                      {Status::few_places, 2}};
  const std::vector<Measure> measures = performance(outcomes, 2);
  const auto value = [&](std::string_view name) { return std::ranges::find(measures, name, &Measure::name)->value; };
  CHECK(value("coverage") == 0.5);
  CHECK_THAT(value("unbounded"), WithinRel(1.0 / 3, 1e-12));
  CHECK(value("median_width") == 5);
  CHECK(std::isnan(value("width")));
}

TEST_CASE("A measure is missing where its truth or its se is, and coverage needs only the limits") {
  const std::vector<Outcome> outcomes{{Status::ok, 1, missing, 0, 2}, {Status::ok, 4, missing, 3, 5}};
  const auto value = [&](double truth, std::string_view name) {
    const std::vector<Measure> measures = performance(outcomes, truth);
    return std::find_if(measures.begin(), measures.end(), [&](const Measure& measure) { return measure.name == name; })
        ->value;
  };
  CHECK(value(1, "coverage") == 0.5);
  CHECK(std::isnan(value(1, "model_se")));
  for (const char* name : {"bias", "rmse", "coverage"}) CHECK(std::isnan(value(missing, name)));
  CHECK(value(missing, "mean") == 2.5);
}

TEST_CASE("Rejection rates, correlations and consistency slopes equal hand calculations") {
  const Measure rate = rejection_rate(std::vector{0.01, 0.2, missing, 0.04, 0.9}, 0.95);
  CHECK((rate.value == 0.5 && rate.mcse == 0.25 && rate.failed == 1));
  const std::vector<Outcome> first{{Status::ok, 1}, {Status::ok, 2}, {Status::ok, 3}};
  const std::vector<Outcome> second{{Status::ok, 1}, {Status::ok, 3}, {Status::ok, 2}};
  CHECK_THAT(estimate_correlation(first, second).value, WithinRel(0.5, 1e-12));
  const Measure slope =
      consistency_slope(std::vector{100.0, 400.0}, std::vector<Measure>{{"rmse", 2, 0.06}, {"rmse", 1, 0.04}});
  CHECK_THAT(slope.value, WithinRel(-0.5, 1e-12));
  CHECK_THAT(slope.mcse, WithinRel(0.05 / std::log(4), 1e-12));
}

}  // namespace bml::test
