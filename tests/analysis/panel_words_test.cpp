// What a paper writes with fixest: clusters, i(), f[x], l(), joint tests and first stages, on the panel of states.
#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

Json states_fit(const std::string& formula, const std::string& changes = "{}") {
  Json merged = Json::parse(changes);
  merged["model"]["formula"] = formula;
  return fit_summary(R"({"data": {"file": "produc.csv", "panel": {"unit": "state", "time": "year"}},
      "neighbors": {"file": "produc.gal"}, "codings": {"count": 1}, "methods": ["ols/classical"]})",
                     merged);
}

auto is_within(const Json& expected, double share) { return WithinRel(expected.get<double>(), share); }

}  // namespace

TEST_CASE("Estimates, clustered errors and joint tests are fixest's") {
  for (const Json& expected : read_json(source_path("tests/reference/panel_fixest.json"))) {
    CAPTURE(expected["formula"], expected["clusters"]);
    const std::string estimator = expected["family"] == "gaussian" ? "ols" : "glm";
    const Json changes{{"data", {{"filter", expected.value("filter", Json())}}},
                       {"model", {{"weights", expected.value("weights", Json())}, {"family", expected["family"]}}},
                       {"inference", {{"clusters", expected["clusters"]}}},
                       {"hypotheses", {{"all", "slopes"}}},
                       {"methods", {estimator + "/cluster"}}};
    const Json summary = states_fit(expected["formula"], changes.dump());
    for (std::size_t term = 0; term < expected["terms"].size(); ++term) {
      CAPTURE(expected["terms"][term]);
      const Json row = row_in(summary["estimates"], estimator, expected["terms"][term]);
      REQUIRE_FALSE(row.is_null());
      CHECK_THAT(row["estimate"].get<double>(), is_within(expected["estimate"][term], 1e-6));
      CHECK_THAT(row["se"].get<double>(), is_within(expected["se"][term], 1e-6));
      // fixest takes a glm's statistic for normal, however few the clusters.
      if (estimator == "ols") CHECK_THAT(row["p_value"].get<double>(), is_within(expected["p_value"][term], 1e-4));
    }
    const Json& test = summary["hypotheses"][estimator + "/cluster"][0];
    if (!has_warning(summary, "repaired_covariance"))
      CHECK_THAT(test["statistic"].get<double>(), is_within(expected["joint_statistic"], 1e-5));
  }
}

TEST_CASE("Lags in time reach rows that the filter rejects, and never cross a missing period") {
  const Json whole = states_fit("log(gsp) ~ l(unemp) | state");
  const Json later = states_fit("log(gsp) ~ l(unemp) | state", R"({"data": {"filter": "year > 1970"}})");
  CHECK(later["estimates"] == whole["estimates"]);
  CHECK(later["counts"]["rows_used"] == 48 * 16);

  const TemporaryFolder folder;
  std::string csv = "unit,month,east,north,x,y\n";
  for (int unit = 0; unit < 30; ++unit) {
    for (const auto& [month, step] :
         {std::pair{"2019-12-01", 0}, {"2020-01-01", 1}, {"2020-03-01", 3}, {"2020-04-01", 4}})
      csv += fmt::format("{},{},{},{},{},{}\n", unit, month, unit % 6, unit / 6, std::sin(unit + step),
                         2 * std::sin(unit + step - 1) + 1e-6 * std::cos(7 * unit * step));
  }
  folder.write("months.csv", csv);
  const Json monthly = fit_summary(R"j({"data": {"file": "months.csv", "coordinates": ["east", "north"],
      "panel": {"unit": "unit", "time": "month"}}, "model": {"formula": "y ~ l(x)"}, "methods": ["ols/classical"]})j",
                                   Json::object(), folder.path());
  CHECK(monthly["counts"]["rows_used"] == 60);
  CHECK_THAT(row_in(monthly["estimates"], "ols", "l(x)")["estimate"].get<double>(), WithinAbs(2, 1e-5));
}

TEST_CASE("Absorbed slopes give tuned the estimates of their dummies") {
  const std::string tuned = R"({"methods": ["tuned/jackknife"], "inference": {"tuning": 0.6}})";
  const Json absorbed = states_fit("log(gsp) ~ log(emp) | division[unemp]", tuned);
  const Json dummies = states_fit("log(gsp) ~ log(emp) + factor(division) * unemp", tuned);
  CHECK_THAT(row_in(absorbed["estimates"], "tuned", "log(emp)")["estimate"].get<double>(),
             is_within(row_in(dummies["estimates"], "tuned", "log(emp)")["estimate"], 1e-7));
}

TEST_CASE("An aliased interaction is dropped with a note, and is a reference of its event study") {
  const Json dropped = states_fit("log(gsp) ~ i(year, division > 5) | state + year");
  const Json chosen = states_fit("log(gsp) ~ i(year, division > 5, ref = 1986) | state + year");
  CHECK_THAT(dropped["notes"].dump(), Contains("Dropped") && Contains("year::1986:division > 5"));
  CHECK(dropped["estimates"] == chosen["estimates"]);
  CHECK(dropped["event_studies"][0]["terms"] == chosen["event_studies"][0]["terms"]);
}

TEST_CASE("With clusters the headline's interval is at least the jackknife's over them") {
  const std::string formula = "log(gsp) ~ log(emp) + unemp | state";
  const auto width = [&](const std::string& changes) {
    const Json row = row_in(states_fit(formula, changes)["estimates"], "ols", "unemp");
    return row["upper"].get<double>() - row["lower"].get<double>();
  };
  const double by_division =
      width(R"({"methods": ["ols/jackknife"], "inference": {"blocks": {"column": "division"}}})");
  const double by_state = width(R"({"methods": ["ols/jackknife"], "inference": {"blocks": {"column": "state"}}})");
  REQUIRE(by_division > by_state);
  CHECK_THAT(
      width(R"({"methods": ["ols/jackknife"], "inference": {"blocks": {"column": "state"}, "clusters": "division"}})"),
      WithinRel(by_division, 1e-6));
  CHECK(width(R"({"methods": ["ols/adaptive"], "inference": {"clusters": ["division", "year"]}})") >= by_division);
}

TEST_CASE("A hypothesis is the same as terms, as their start, as equations and as combinations") {
  const Json summary = states_fit("log(gsp) ~ log(emp) + log(pc) + unemp | state", R"j({
      "methods": ["tuned/adaptive", "besag/jackknife", "ols/robust"], "combinations": {"sum": "`log(emp)` + `log(pc)`"},
      "hypotheses": {"terms": ["log(emp)", "log(pc)"], "start": "log*", "equations": ["log(emp) = 0", "log(pc) = 0"],
                     "combined": ["sum", "log(pc)"]}})j");
  for (const auto& [method, tests] : summary["hypotheses"].items()) {
    CAPTURE(method);
    REQUIRE(tests.size() == 4);
    CHECK(tests[1]["statistic"] == tests[0]["statistic"]);
    CHECK_THAT(tests[2]["statistic"].get<double>(), is_within(tests[0]["statistic"], 1e-6));
    // adaptive judges the range anew for each combination.
    if (method != "tuned/adaptive")
      CHECK_THAT(tests[3]["statistic"].get<double>(), is_within(tests[0]["statistic"], 1e-6));
  }
}

TEST_CASE("The first stage is the regression on the instruments") {
  const std::string clustered = R"({"methods": ["ols/cluster"], "inference": {"clusters": "state"}})";
  const Json stage = states_fit("log(gsp) ~ unemp | state | log(emp) ~ log(pc)", clustered)["first_stage"];
  const Json own = row_in(states_fit("log(emp) ~ unemp + log(pc) | state", clustered)["estimates"], "ols", "log(pc)");
  for (const char* key : {"estimate", "se", "p_value"})
    CHECK_THAT(row_in(stage, "ols", "log(pc)", "endogenous", "log(emp)")[key].get<double>(), is_within(own[key], 1e-8));
}

TEST_CASE("A list of cutoffs gives the errors of each") {
  const auto fit = [](const Json& cutoff) {
    return fit_summary(
        R"({"data": {"file": "columbus.csv", "coordinates": ["X", "Y"]}, "model": {"formula": "CRIME ~ INC"}})",
        {{"inference", {{"cutoff", cutoff}}}});
  };
  const Json curve = fit({4, 2, 6})["conley"]["curve"];
  REQUIRE(curve.size() == 3);
  for (const Json& point : curve)
    CHECK(point["se"]["INC"] == row_in(fit(point["cutoff"])["estimates"], "ols", "INC", "interval", "conley")["se"]);
}

TEST_CASE("A term or an option that the model cannot take is refused with the reason") {
  const auto [formula, changes, reason] = GENERATE(table<std::string, std::string, std::string>({
      {"gsp ~ l(emp)", R"({"data": {"panel": null, "filter": "year == 1970", "id": "state"}})", "needs a panel"},
      {"gsp ~ l(emp, 0.5)", "{}", "whole number"},
      {"gsp ~ l(lag(emp))", "{}", "both over neighbors and in time"},
      {"gsp ~ emp", R"({"data": {"filter": "l(emp) > 0"}})", "a filter cannot reach other periods"},
      {"gsp ~ i(year, emp, ref = 1900)", "{}", "no row in use has the level"},
      {"gsp ~ emp | state[[year]]", "{}", "absorbs slopes and no levels"},
      {"gsp ~ emp | state[year]", R"({"model": {"spatial_lag": true}})", "takes no absorbed slopes"},
      {"gsp ~ emp", R"({"methods": ["ols/cluster"]})", "inference.clusters"},
      {"gsp ~ emp", R"({"methods": ["tuned/cluster"], "inference": {"clusters": "state"}})", "tuned/cluster"},
      {"gsp ~ emp", R"({"inference": {"clusters": ["state", "year", "division"]}})", "one column, or two"},
      {"gsp ~ emp", R"({"inference": {"unit_roots": true}})", "no coordinates"},
      {"gsp ~ emp", R"({"hypotheses": {"size": ["emp", "emp"]}})", "twice"},
      {"gsp ~ emp", R"({"hypotheses": {"size": "year*"}})", "no term starts with"},
  }));
  CHECK_THAT(refusal([&, own = formula, more = changes] { states_fit(own, more); }), Contains(reason));
}

TEST_CASE("A lagged response beside absorbed units gets a warning") {
  CHECK(has_warning(states_fit("log(gsp) ~ l(log(gsp)) | state"), "lagged_response"));
  CHECK_FALSE(has_warning(states_fit("log(gsp) ~ l(log(gsp)) | year"), "lagged_response"));
}

}  // namespace bml::test
