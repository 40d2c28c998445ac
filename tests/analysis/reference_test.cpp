#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {

TEST_CASE("The Lucas County reference holds to 1e-7") {
  const Json reference = read_json(source_path("tests/reference/lucas_fit.json"));
  const FitInput input = load_fit(R"x({
    "data": {"file": "configs/data/lucas.csv", "id": "id", "coordinates": ["east", "north"]},
    "model": {"formula": "log(price) ~ age + log(TLA) + log(lotsize) + baths"},
    "codings": {"scheme": "file", "file": "tests/reference/lucas_pairs.csv"},
    "inference": {"blocks": {"column": "zone"}}})x",
                                  source_path(""));
  const Result result = analyze(input.frame, input.graph, input.options);
  const auto close_to = [](const Json& value) { return WithinRel(value.get<double>(), 1e-7); };

  REQUIRE(result.codings.size() == 3);
  REQUIRE(result.terms.size() == reference["besag"].size());
  const MethodResult& besag = method_of(result, Estimator::besag, Interval::jackknife);
  const MethodResult& pooled = method_of(result, Estimator::pooled, Interval::jackknife);
  for (std::size_t term = 0; term < result.terms.size(); ++term) {
    const std::string& name = result.terms[term];
    CAPTURE(name);
    for (std::size_t coding = 0; coding < 3; ++coding) {
      const Json& expected = reference["codings"][coding];
      CHECK(result.codings[coding].pairs == expected["pairs"].get<std::size_t>());
      CHECK_THAT(result.codings[coding].loglik, close_to(expected["loglik"]));
      CHECK_THAT(result.codings[coding].estimate[term], close_to(expected["estimate"].at(name)));
      CHECK_THAT(result.codings[coding].se[term], close_to(expected["se"].at(name)));
    }
    CHECK_THAT(besag.terms[term].estimate, close_to(reference["besag"].at(name)));
    CHECK_THAT(pooled.terms[term].estimate, close_to(reference["pooled"].at(name)));
    CHECK_THAT(besag.terms[term].se, close_to(reference["jackknife_se"].at(name)));
    CHECK_THAT(pooled.terms[term].se, close_to(reference["jackknife_se"].at(name)));
    CHECK_THAT(besag.terms[term].lower, close_to(reference["besag_lower"].at(name)));
    CHECK_THAT(besag.terms[term].upper, close_to(reference["besag_upper"].at(name)));
  }
}

TEST_CASE("Of two peaks the highest is returned and the other flagged") {
  const Json expected = read_json(source_path("tests/reference/two_peaks_fit.json"))["highest_peak"];
  const FitInput input = load_fit(R"({"data": {"file": "two_peaks.csv", "id": "id"}, "model": {"formula": "y ~ 0 + x"},
                                      "codings": {"scheme": "file", "file": "two_peaks_pairs.csv"}})",
                                  source_path("tests/reference"));
  const Result result = analyze(input.frame, input.graph, input.options);
  const CodingFit& fit = result.codings.at(0);
  for (std::size_t term = 0; term < 3; ++term)
    CHECK_THAT(fit.estimate[term], WithinRel(expected.at(result.terms[term]).get<double>(), 1e-7));
  CHECK_THAT(fit.loglik, WithinRel(expected["loglik"].get<double>(), 1e-7));
  CHECK(fit.peaks == 2);
  CHECK_THAT(joined(result.notes), Contains("1 of 1"));
}

TEST_CASE("Least squares on Columbus equals R's lm") {
  const Json expected = read_json(source_path("tests/reference/columbus_comparators.json"))["ols"];
  const FitInput input = load_fit(R"({"data": {"file": "columbus.csv", "coordinates": ["X", "Y"]},
                                      "model": {"formula": "CRIME ~ INC + HOVAL"}, "methods": ["ols/classical"]})",
                                  source_path("configs/data"));
  const Result result = analyze(input.frame, input.graph, input.options);
  for (std::size_t term = 0; term < 3; ++term) {
    const Estimate& row = result.methods.at(0).terms[term];
    CHECK_THAT(row.estimate, WithinRel(expected["beta"].at(row.term).get<double>(), 1e-8));
    CHECK_THAT(row.se, WithinRel(expected["se"].at(row.term).get<double>(), 1e-8));
    CHECK(row.df == 46);
  }
  CHECK_THAT(result.methods[0].tests.at(0).statistic, WithinAbs(28.39, 0.005));
  CHECK_THAT(warning(result.warnings, "small_sample"), Contains("49 rows"));
}

TEST_CASE("On Lucas County, factor(rooms) ends with a usable pooled answer and says why") {
  const FitInput input = load_fit(R"x({"data": {"file": "lucas.csv", "id": "id", "coordinates": ["east", "north"]},
    "model": {"formula": "log(price) ~ age + factor(rooms)"}, "codings": {"count": 100}, "methods": ["besag/jackknife"]})x",
                                  source_path("configs/data"));
  const Result result = analyze(input.frame, input.graph, input.options);
  const MethodResult& headline = result.methods.at(result.headline);
  CHECK(headline.method == Method{Estimator::pooled, Interval::jackknife});
  for (const Estimate& row : headline.terms) CHECK(std::isfinite(row.estimate));
  CHECK(headline.terms[1].upper < 0);
  CHECK(headline.terms.back().lower > 0);
  CHECK_THAT(joined(result.notes), Contains("failed, over 10%"));
  CHECK_THAT(joined(result.notes), Contains("singular") && Contains("factor(rooms)"));
}

}  // namespace bml::test
