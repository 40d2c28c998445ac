#include "support/catch.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

void check_terms(const Json& summary, const std::string& estimator, const std::string& field, const Json& expected,
                 double tolerance) {
  for (const auto& [term, value] : expected.items()) {
    CAPTURE(estimator, term, field);
    CHECK_THAT(row_in(summary["estimates"], estimator, term).at(field).get<double>(),
               WithinRel(value.get<double>(), tolerance));
  }
}

// Fits a reference's model under its file of codings and under every edge, and compares all that it gives.
Json check_reference(const std::string& config, const Json& reference, const std::string& pairs) {
  const std::string formula = reference["formula"];
  Json changes{{"model", {{"formula", formula.substr(0, formula.find(", with"))}}},
               {"methods", {"single/fisher", "besag/jackknife", "pooled/jackknife", "tuned/jackknife"}}};
  changes["model"]["spatial_lag"] = formula.ends_with("the lag of y");
  if (formula.ends_with("weights TLA")) changes["model"]["weights"] = "TLA";
  if (reference.contains("filter")) changes["data"]["filter"] = reference["filter"];
  // The reference sweeps absorbed effects once, by their means. Where they are the periods, which reach across blocks,
  // that gives other errors and another tuned. absorbed_effects_test.cpp holds those against dummies and refits.
  const bool absorbs_periods = formula.find("year") != std::string::npos;
  Json summary;
  for (const std::string scheme : {"file_codings", "every_edge"}) {
    CAPTURE(formula, scheme);
    const Json& expected = reference[scheme];
    changes["inference"]["tuning"] = expected["tuning"];
    changes["codings"] =
        scheme == "every_edge" ? Json{{"count", 2}} : Json{{"file", source_path("tests/reference/" + pairs)}};
    summary = fit_summary(config, changes);
    for (const auto& [key, estimator, field] : {std::tuple{"pooled", "pooled", "estimate"},
                                                {"jackknife_se", "pooled", "se"},
                                                {"single", "single", "estimate"},
                                                {"fisher_se", "single", "se"},
                                                {"besag", "besag", "estimate"},
                                                {"tuned", "tuned", "estimate"},
                                                {"tuned_se", "tuned", "se"}}) {
      const bool differs = std::string_view(key) == "jackknife_se" || std::string_view(estimator) == "tuned";
      if (expected.contains(key) && !(absorbs_periods && differs))
        check_terms(summary, estimator, field, expected[key], 1e-8);
    }
    if (reference.contains("rows_used")) CHECK(summary["counts"]["rows_used"] == reference["rows_used"]);
    if (!expected.contains("start")) continue;
    const Json& checks = summary["instruments"];
    for (const auto& [term, value] : expected["start"].items())
      CHECK_THAT(checks["start"][term].get<double>(), WithinRel(value.get<double>(), 1e-8));
    CHECK(summary["headline"] == "tuned/jackknife");
    if (absorbs_periods) continue;
    CHECK_THAT(checks["effective_f"].front().get<double>(), WithinRel(expected["effective_F"].get<double>(), 1e-8));
    CHECK_THAT(checks["overidentification"]["p_value"].get<double>(),
               WithinRel(expected["overidentification"]["p"].get<double>(), 1e-7));
    CHECK(has_warning(summary, "weak_instruments") == (expected["effective_F"] < 10));
  }
  return summary;
}

double impact_of(const Json& summary, const std::string& estimator, const std::string& term, const std::string& kind,
                 const std::string& field = "estimate") {
  return row_in(summary["impacts"], estimator, term, "impact", kind).at(field);
}

}  // namespace

TEST_CASE("Instruments, the lag and weights agree with the reference") {
  const std::string model = GENERATE("lag", "durbin_absorbed", "instruments", "weights");
  const Json reference = read_json(source_path("tests/reference/lag_fit.json"))[model];
  const Json summary = check_reference(R"({"data": {"file": "lucas.csv", "id": "id", "coordinates": ["east", "north"]},
                                           "inference": {"blocks": {"column": "zone"}}})",
                                       reference, "lucas_pairs.csv");
  if (model != "lag") return;
  for (const std::string field : {"estimate", "se"}) {
    for (const auto& [kind, value] : reference["every_edge"]["impacts_of_age"][field].items()) {
      CHECK_THAT(impact_of(summary, "tuned", "age", kind, field),
                 WithinRel(value.get<double>(), kind == "total" ? 1e-8 : 1e-3));
    }
  }
}

TEST_CASE("Panels agree with the reference") {
  const char* model = GENERATE("one_way", "two_way", "two_way_unbalanced", "one_way_lag", "two_way_lag_unbalanced");
  check_reference(R"({"data": {"file": "produc.csv", "panel": {"unit": "state", "time": "year"}},
                      "neighbors": {"file": "produc.gal", "filtered": "drop"}, "inference": {"blocks": {"column": "division"}}})",
                  read_json(source_path("tests/reference/panel_fit.json"))[model], "produc_pairs.csv");
}

TEST_CASE("The lag's comparators and their impacts equal spatialreg's") {
  const Json reference = read_json(source_path("tests/reference/lag_fit.json"))["columbus"];
  const std::string model = GENERATE("sar_ml", "sar_ml_durbin", "sar_2sls", "sarar_gmm", "mess");
  const bool is_durbin = model.ends_with("durbin");
  const std::string estimator = is_durbin ? "sar_ml" : model;
  const Json summary = fit_summary(
      R"({"data": {"file": "columbus.csv"}, "model": {"spatial_lag": true}, "neighbors": {"file": "columbus.gal"}})",
      {{"model", {{"formula", is_durbin ? "CRIME ~ INC + HOVAL + lag(INC) + lag(HOVAL)" : "CRIME ~ INC + HOVAL"}}},
       {"methods", {estimator + "/classical"}}});
  const Json& expected = reference[model];
  for (const std::string field : {"estimate", "se"})
    check_terms(summary, estimator, field, expected.value(field, Json::object()), 1e-5);
  for (const std::string term : {"innovation_variance", "lambda", "rho"}) {
    if (expected.contains(term)) check_terms(summary, estimator, "estimate", {{term, expected[term]}}, 1e-5);
  }
  if (expected.contains("loglik")) {
    CHECK_THAT(summary["fit_statistics"]["estimators"][estimator]["loglik"].get<double>(),
               WithinRel(expected["loglik"].get<double>(), 1e-7));
  }
  const Json impacts = expected.value("impacts", Json::object());
  for (const auto& [term, kinds] : impacts.items()) {
    for (const auto& [kind, value] : kinds.items())
      CHECK_THAT(impact_of(summary, estimator, term, kind), WithinRel(value.get<double>(), 1e-5));
  }
}

TEST_CASE("A directed or valued W gives spdep's and spatialreg's figures, from a rule and from a file") {
  const Json expected = read_json(source_path("tests/reference/valued_weights.json"))[GENERATE(0, 1, 2)];
  const TemporaryFolder folder;
  Json changes{{"neighbors", expected["neighbors"]}};
  if (GENERATE(false, true)) {
    const std::vector<CsvRow> rows = read_csv(source_path("configs/data/columbus.csv"));
    std::string links = "from,to,weight\n";
    for (const CsvRow& from : rows) {
      std::multimap<double, std::string> others;
      for (const CsvRow& to : rows) {
        const auto gap = [&](const char* axis) { return std::stod(from.at(axis)) - std::stod(to.at(axis)); };
        others.emplace(std::hypot(gap("X"), gap("Y")), to.at("POLYID"));
      }
      for (auto to = std::next(others.begin()); to != std::next(others.begin(), 5); ++to)
        links += from.at("POLYID") + "," + to->second + "," + Json(1 / to->first).dump() + "\n";
    }
    changes["neighbors"] = {{"file", folder.write("links.csv", links)},
                            {"directed", expected["neighbors"]["directed"]},
                            {"values", expected["neighbors"]["values"] == "binary" ? "binary" : "file"}};
  }
  CAPTURE(changes.dump());
  const std::string config = R"j({"data": {"file": "columbus.csv", "id": "POLYID", "coordinates": ["X", "Y"]},
      "model": {"formula": "CRIME ~ INC + HOVAL"}, "methods": ["sem_ml/classical", "sem_gmm/classical", "ols/classical"]})j";
  const auto is_near = [&](const char* key) { return WithinRel(expected[key].get<double>(), 1e-5); };
  const Json plain = fit_summary(config, changes);
  for (const char* estimator : {"sem_ml", "sem_gmm"})
    check_terms(plain, estimator, "estimate", expected[estimator], 1e-5);
  CHECK_THAT(plain["fit_statistics"]["moran"]["p_value"].get<double>(), is_near("moran_p"));
  CHECK_THAT(plain["fit_statistics"]["sarma"]["statistic"].get<double>(), is_near("sarma"));

  changes["model"] = {{"formula", "CRIME ~ lag(INC)"}};
  const Json durbin = fit_summary(config, changes);
  CHECK_THAT(impact_of(durbin, "ols", "INC", "indirect"), is_near("slope_of_lag"));

  changes["model"] = {{"spatial_lag", true}};
  changes["methods"] = {"sar_ml/classical", "sar_2sls/classical"};
  const Json lagged = fit_summary(config, changes);
  check_terms(lagged, "sar_ml", "estimate", expected["sar_ml"], 1e-5);
  check_terms(lagged, "sar_ml", "se", expected["sar_ml_se"], 1e-5);
  check_terms(lagged, "sar_2sls", "estimate", {{"rho", expected["sar_2sls_rho"]}}, 1e-8);
  CHECK_THAT(impact_of(lagged, "sar_ml", "INC", "direct"), is_near("direct_of_inc"));
  CHECK_THAT(impact_of(lagged, "sar_ml", "INC", "total"), is_near("total_of_inc"));
}

}  // namespace bml::test
