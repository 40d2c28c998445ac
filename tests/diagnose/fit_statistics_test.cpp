#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

Result columbus_fit(const std::string& formula, const Json& neighbors) {
  std::string csv = "POLYID,X,Y,CRIME,INC,HOVAL,group\n";
  for (const CsvRow& row : read_csv(source_path("configs/data/columbus.csv"))) {
    for (const char* column : {"POLYID", "X", "Y", "CRIME", "INC", "HOVAL"}) csv += row.at(column) + ",";
    csv += fmt::format("{}\n", std::stoi(row.at("POLYID")) % 5);
  }
  const TemporaryFolder folder;
  folder.write("city.csv", csv);
  const Json config{{"data", {{"file", "city.csv"}, {"id", "POLYID"}, {"coordinates", {"X", "Y"}}}},
                    {"model", {{"formula", formula}}},
                    {"neighbors", neighbors},
                    {"codings", {{"count", 5}}},
                    {"methods", {"ols/robust", "sem_ml/classical", "pooled/jackknife"}}};
  const FitInput input = load_fit(config.dump(), folder.path());
  return analyze(input.frame, input.graph, input.options);
}

}  // namespace

TEST_CASE("The fit statistics and the robust errors equal those of lm, spdep and sandwich") {
  const auto [name, formula] = GENERATE(table<std::string, std::string>({{"plain", "CRIME ~ INC + HOVAL"},
                                                                         {"no_intercept", "CRIME ~ 0 + INC + HOVAL"},
                                                                         {"islands", "CRIME ~ INC + HOVAL"},
                                                                         {"absorbed", "CRIME ~ INC + HOVAL | group"}}));
  CAPTURE(name);
  const Json expected = read_json(source_path("tests/reference/fit_statistics.json")).at(name);
  const Result result = columbus_fit(
      formula, name == "islands" ? Json{{"radius", 2.5}} : Json{{"file", source_path("configs/data/columbus.gal")}});
  const auto is = [](const Json& value) { return WithinRel(value.get<double>(), 1e-9); };
  const FitStatistics& statistics = result.fit_statistics;
  const EstimatorFit& ols = statistics.estimators.at(0);
  CHECK_THAT(ols.r_squared, is(expected["r_squared"]));
  CHECK_THAT(ols.loglik, is(expected["loglik"]));
  CHECK_THAT(ols.aic, is(expected["aic"]));
  CHECK_THAT(statistics.moran.statistic, is(expected["moran"]["statistic"]));
  for (const auto& [key, test] : {std::pair{"lm_error", statistics.lm_error},
                                  {"lm_lag", statistics.lm_lag},
                                  {"robust_lm_error", statistics.robust_lm_error},
                                  {"robust_lm_lag", statistics.robust_lm_lag},
                                  {"sarma", statistics.sarma}}) {
    CAPTURE(key);
    CHECK_THAT(test.statistic, is(expected[key]["statistic"]));
    // spdep takes the lower tail from 1, which loses the digits of a small p-value.
    CHECK_THAT(test.p_value, is(expected[key]["p_value"]) || WithinAbs(expected[key]["p_value"].get<double>(), 1e-15));
  }
  for (const Estimate& row : result.methods[0].terms) {
    if (row.term != "sigma2") CHECK_THAT(row.se, is(expected["robust_se"].at(row.term)));
  }
  // Only a likelihood of all rows has an AIC, and no other estimator fits better than least squares.
  CHECK(std::isnan(statistics.estimators.at(2).aic));
  CHECK(statistics.estimators.at(2).r_squared < ols.r_squared);
  if (name == "plain") CHECK_THAT(statistics.estimators.at(1).aic, WithinRel(expected["sem_aic"].get<double>(), 1e-7));
  if (name == "absorbed") {
    CHECK_THAT(ols.within_r_squared, is(expected["within_r_squared"]));
    CHECK(std::isnan(statistics.moran.p_value));
    CHECK(std::isnan(statistics.estimators.at(1).aic));
  } else {
    CHECK(std::isnan(ols.within_r_squared));
    CHECK_THAT(statistics.moran_expectation, is(expected["moran"]["expectation"]));
    CHECK_THAT(statistics.moran_variance, is(expected["moran"]["variance"]));
    CHECK_THAT(statistics.moran.p_value, is(expected["moran"]["p_value"]));
  }
}

TEST_CASE("Without slopes, a lag cannot be told from correlated errors") {
  const FitStatistics statistics = columbus_fit("CRIME ~ 1", {{"k", 4}}).fit_statistics;
  CHECK_THAT(statistics.lm_lag.statistic, WithinRel(statistics.lm_error.statistic, 1e-9));
  CHECK(std::isnan(statistics.robust_lm_lag.statistic));
  CHECK(std::isnan(statistics.sarma.statistic));
}

}  // namespace bml::test
