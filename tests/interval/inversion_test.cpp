// Limits from inverted tests, each held against the test that it inverts.
#include "math/distributions.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/market.hpp"

namespace bml::test {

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

}  // namespace bml::test
