// Limits from inverted tests, each held against the test that it inverts.
#include <fmt/format.h>

#include "input/inputs.hpp"
#include "math/distributions.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/program.hpp"

namespace bml::test {
namespace {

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

}  // namespace

TEST_CASE("With one instrument, the limits and the p-value are those of Anderson and Rubin's test") {
  const Market market(0.13);
  const Method method{GENERATE(Estimator::ols, Estimator::tuned),
                      GENERATE(Interval::jackknife, Interval::adaptive, Interval::scpc)};
  CAPTURE(name(method.estimator), name(method.interval));
  const Estimate price = market.instrumented(method, {{"z1", market.z1}}).terms[2];
  REQUIRE(price.status == Status::ok);
  CHECK(price.estimate - price.lower > 1.2 * (price.upper - price.estimate));
  // On tiles, the test's size is judged in a direction that is right to a tenth of a radian.
  const double tolerance = method.interval == Interval::jackknife ? 1e-5 : 0.1;
  CHECK_THAT(market.p_value_at(price.lower, method), WithinRel(0.05, tolerance));
  CHECK_THAT(market.p_value_at(price.upper, method), WithinRel(0.05, tolerance));
  // The interval is the hull, so it also holds 0 once it is unbounded.
  const double of_first_stage = market.p_value_at(1e6, method);
  CHECK_THAT(price.p_value, WithinRel(std::max(market.p_value_at(0, method), of_first_stage), 1e-3));
}

TEST_CASE("Instruments that explain nothing bound nothing, and those that clash leave no value") {
  const Method method{Estimator::tuned,
                      GENERATE(Interval::adaptive, Interval::jackknife, Interval::bootstrap_percentile)};
  const Market idle(0);
  const MethodResult open = idle.instrumented(method, {{"z1", idle.z1}, {"z2", idle.z2}});
  for (const Estimate& row : std::span(open.terms).first(3))
    CHECK((row.status == Status::unbounded && row.lower == -HUGE_VAL && row.upper == HUGE_VAL && std::isnan(row.se)));

  Market clashing(1);
  CHECK(clashing.instrumented(method, {{"z1", clashing.z1}, {"z2", clashing.z2}}).terms[2].status == Status::ok);
  for (std::size_t row = 0; row < Market::rows; ++row) clashing.y[row] += clashing.z2[row];
  const Estimate price = clashing.instrumented(method, {{"z1", clashing.z1}, {"z2", clashing.z2}}).terms[2];
  CHECK((price.status == Status::empty && std::isnan(price.lower) && price.se > 0));
}

TEST_CASE("A ratio has Fieller's interval, and a monotone function that of its argument") {
  const Market market(0.13);
  const Method method{Estimator::ols, GENERATE(Interval::classical, Interval::robust, Interval::jackknife)};
  const MethodResult result =
      analyze({.response = market.price,
               .predictors = {{"x1", market.x1}, {"z1", market.z1}, {"none", normal_values(Market::rows, 9)}}},
              market.graph,
              {.codings = {.count = 2},
               .methods = {method},
               .combinations = {{"ratio", "x1 / z1"},
                                {"growth", "exp(9 * z1)"},
                                {"open", "x1 * none^-1"},
                                {"square", "none^2"},
                                {"logged", "log(sqrt(none^2))"}}})
          .methods[0];
  const Estimate& a = result.terms[1];
  const Estimate& b = result.terms[2];
  const double critical = std::pow(t_quantile(0.975, a.df), 2);
  const double square = b.estimate * b.estimate - critical * b.se * b.se;
  const double linear = a.estimate * b.estimate - critical * result.covariance[result.terms.size() + 2];
  const double root = std::sqrt(linear * linear - square * (a.estimate * a.estimate - critical * a.se * a.se));
  CHECK_THAT(result.combinations[0].lower, WithinRel((linear - root) / square, 1e-6));
  CHECK_THAT(result.combinations[0].upper, WithinRel((linear + root) / square, 1e-6));
  CHECK_THAT(result.combinations[1].lower, WithinRel(std::exp(9 * b.lower), 1e-9));
  CHECK_THAT(result.combinations[1].upper, WithinRel(std::exp(9 * b.upper), 1e-9));

  const Estimate& none = result.terms[3];
  REQUIRE((none.lower < 0 && none.upper > 0));
  CHECK((result.combinations[2].status == Status::unbounded && result.combinations[2].lower == -HUGE_VAL &&
         result.combinations[2].upper == HUGE_VAL));
  CHECK_THAT(result.combinations[3].lower, WithinAbs(0, 1e-12));
  CHECK_THAT(result.combinations[3].upper, WithinRel(std::pow(std::max(-none.lower, none.upper), 2), 1e-9));
  CHECK(result.combinations[4].lower == -HUGE_VAL);
}

TEST_CASE("An unbounded interval reaches the files, the tables and the plots") {
  const TemporaryFolder folder;
  folder.write("data.csv", Market(0).csv());
  folder.write("fit.json", R"({"data": {"file": "data.csv", "coordinates": ["east", "north"]},
                               "model": {"formula": "y ~ x1 | price ~ z1"}, "codings": {"count": 20}})");
  const Outcome fitted = run_bml(folder, {"fit", "fit.json", "--out", "out"});
  CHECK_THAT(fitted.out, Contains("-Inf") && Contains("unbounded"));
  CHECK_THAT(fitted.err, Contains("[weak_instruments]"));
  std::size_t rows = 0;
  for (const CsvRow& row : read_csv(folder / "out/estimates.csv")) {
    if (row.at("interval") != "adaptive" || row.at("term") != "price") continue;
    CHECK((row.at("status") == "unbounded" && row.at("lower") == "-Inf" && row.at("upper") == "Inf" &&
           row.at("se").empty()));
    ++rows;
  }
  CHECK(rows == 4);
  const Json row = read_json(folder / "out/summary.json")["estimates"][2];
  CHECK((row["status"] == "unbounded" && row["lower"].is_null() && row["upper"].is_null()));
  CHECK_THAT(run_bml(folder, {"table", "out", "--format", "latex"}).out, Contains("(unbounded)"));
  CHECK_THAT(run_bml(folder, {"table", "out", "--format", "csv"}).out,
             Contains("price,lower,-Inf") && Contains("price,upper,Inf"));
  const std::string page = read_bytes(folder / "out/report.html");
  CHECK_THAT(page, Contains("-Inf") && !Contains("nan,"));
  REQUIRE(run_bml(folder, {"report", "out"}).status == 0);
  CHECK(read_bytes(folder / "out/report.html") == page);
}

}  // namespace bml::test
