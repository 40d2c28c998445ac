#include "absorb/absorber.hpp"

#include <fmt/format.h>

#include "bml/bml.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

FitInput lucas_with(const std::string& formula) {
  return load_fit(
      fmt::format(
          R"({{"data": {{"file": "lucas.csv", "coordinates": ["east", "north"], "filter": "zone <= 4"}}, "model": {{"formula": "{}"}},
      "codings": {{"count": 2}}, "methods": ["ols/classical"], "export": {{"residuals": true}}}})",
          formula),
      source_path("configs/data"));
}

}  // namespace

TEST_CASE("With absorbed effects, ols equals least squares with dummies") {
  const auto [effects, dummies] =
      GENERATE(table<std::string, std::string>({{"zone", "factor(zone)"},
                                                {"zone + syear + wall", "factor(zone) + factor(syear) + wall"},
                                                {"zone^syear + zone", "factor(zone) * factor(syear)"}}));
  const FitInput swept = lucas_with("log(price) ~ age + factor(baths > 1) | " + effects);
  const FitInput spelled_out = lucas_with("log(price) ~ age + factor(baths > 1) + " + dummies);
  const Result found = analyze(swept.frame, swept.graph, swept.options);
  const Result expected = analyze(spelled_out.frame, spelled_out.graph, spelled_out.options);
  REQUIRE(found.methods[0].terms.size() == 3);
  for (std::size_t term = 0; term < 2; ++term) {
    const Estimate& row = expected.methods[0].terms[term + 1];
    CHECK((found.methods[0].terms[term].term == row.term && found.methods[0].terms[term].df == row.df));
    CHECK_THAT(found.methods[0].terms[term].estimate, WithinRel(row.estimate, 1e-9));
    CHECK_THAT(found.methods[0].terms[term].se, WithinRel(row.se, 1e-9));
  }
  CHECK_THAT(found.residuals, Catch::Matchers::Approx(expected.residuals).margin(1e-9));
  CHECK(swept.frame.response_before_sweep == spelled_out.frame.response);
  CHECK_THAT(joined(swept.notes), Contains("what is left of the errors"));
}

TEST_CASE("Absorbed effects cost the SEM comparators their degrees of freedom") {
  FitInput input = lucas_with("log(price) ~ age | zone");
  input.options.methods = {{Estimator::sem_ml, Interval::classical}, {Estimator::sem_gmm, Interval::classical}};
  const auto with_effects = [&](std::size_t count) {
    input.frame.absorbed_effects = count;
    return analyze(input.frame, input.graph, input.options);
  };
  const Result none = with_effects(0);
  const Result many = with_effects(1000);
  const auto rows = static_cast<double>(input.graph.size());
  for (std::size_t method = 0; method < 2; ++method) {
    CHECK_THAT(many.methods[method].terms[0].se / none.methods[method].terms[0].se,
               WithinRel(std::sqrt(rows / (rows - 1000)), 1e-9));
  }
}

TEST_CASE("A predictor that the effects explain is refused") {
  CHECK_THAT(refusal([] { lucas_with("price ~ age + I(0.1 * syear + zone) | zone + syear"); }),
             Contains("explain all of \"I(0.1 * syear + zone)\""));
  CHECK_THAT(refusal([] { lucas_with("price ~ age | poly(zone, 2)"); }), Contains("cannot absorb"));
}

TEST_CASE("Effects that only a long chain connects are swept out exactly") {
  // Each worker has two rows at each of two firms, so only the differences within such twins are left.
  constexpr std::uint32_t rows = 100'000;
  Absorber::Groups groups(2);
  for (std::uint32_t row = 0; row < rows; ++row) {
    groups[0].push_back(row / 4);
    groups[1].push_back((row + 2) / 4);
  }
  const std::vector<double> values = normal_values(rows, 1);
  std::vector<double> swept = values;
  Absorber(groups).sweep(swept, "x");
  double worst = 0;
  for (std::size_t row = 0; row < rows; ++row)
    worst = std::max(worst, std::abs(swept[row] - (values[row] - values[row ^ 1U]) / 2));
  CHECK(worst < 1e-9);
}

}  // namespace bml::test
