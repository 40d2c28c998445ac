#include <fmt/format.h>

#include "core/names.hpp"
#include "support/catch.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

// A lattice in three periods, with a lag, an endogenous x1 and its instrument x2.
struct SimulatedPanel : TemporaryFolder {
  SimulatedPanel() {
    run({.command = Command::simulate,
         .config = R"({"design": {"layout": {"type": "lattice", "side": 20}, "rho": 0.4, "errors": {"lambda": 0.4},
                       "predictors": [{}, {}, {"loadings": {"x2": 1, "errors": 0.5}}], "beta": [0, 1, 0, 1],
                       "panel": {"periods": 3, "missing": 0.03}}})",
         .out = path() / "data.csv"});
  }

  Json fit(const Json& changes) const {
    return fit_summary(
        R"({"data": {"file": "data.csv", "coordinates": ["east", "north"], "panel": {"unit": "unit", "time": "time"}},
        "model": {"formula": "y ~ x1 + x2"}, "neighbors": {"type": "rook"}, "codings": {"count": 12}, "inference": {"bootstrap_draws": 49}})",
        changes, path());
  }
};

const std::string states = R"j({"data": {"file": "produc.csv", "panel": {"unit": "state", "time": "year"}},
    "model": {"formula": "log(gsp) ~ log(emp) + unemp | state"}, "neighbors": {"file": "produc.gal"}})j";

}  // namespace

TEST_CASE("Panels, the lag, instruments, weights and effects work together, under each scheme and interval") {
  const SimulatedPanel data;
  Json changes;
  for (const Method method : valid_methods()) {
    if (method.estimator <= Estimator::ols) changes["methods"].push_back(name(method));
  }
  changes["inference"] = {{"cutoff", {3, 2}}, {"clusters", "east"}, {"unit_roots", true}};
  changes["hypotheses"]["half"] = "x1 = 0.5";
  const std::array schemes{R"({"scheme": "random"})", R"({"scheme": "lattice"})", R"({"scheme": "nearest"})",
                           R"({"scheme": "cells", "cell_size": 1.5})"};
  for (unsigned options = 0; options < 32; ++options) {
    const auto has = [&](unsigned bit) { return (options >> bit & 1U) != 0; };
    changes["data"] = has(0) ? Json::object() : Json{{"panel", nullptr}, {"filter", "time == 1"}};
    changes["model"] = {{"spatial_lag", has(1)},
                        {"weights", has(2) ? Json("exp(x1 / 4)") : Json()},
                        {"formula", fmt::format("y ~ x1{} | x3 ~ x2", !has(3)  ? ""
                                                                      : has(0) ? " | unit + time"
                                                                               : " | north")}};
    if (!has(4))
      changes["model"]["formula"] =
          has(3) ? has(0) ? "y ~ x1 + x2 | unit + time" : "y ~ x1 + x2 | north" : "y ~ x1 + x2";
    changes["codings"] = Json::parse(schemes[(options + options / 4) % 4]);
    CAPTURE(changes.dump());
    const Json summary = data.fit(changes);
    for (const Json& row : summary["estimates"]) {
      if (row["term"] != "x1") continue;
      CAPTURE(row.dump());
      REQUIRE(row["status"] == "ok");
      CHECK(row["lower"] < row["upper"]);
      if (row["interval"] == "jackknife" && has(1))
        CHECK_THAT(row["estimate"].get<double>(), WithinAbs(1, 6 * row["se"].get<double>()));
    }
    CHECK(summary["impacts"].empty() != has(1));
  }
}

TEST_CASE("Equal weights change only the variance") {
  const SimulatedPanel data;
  Json changes{{"model", {{"spatial_lag", GENERATE(false, true)}, {"formula", "y ~ x1 + x2 | unit + time"}}}};
  const Json plain = data.fit(changes)["estimates"];
  changes["model"]["weights"] = "I(4 + 0 * x1)";
  const Json weighted = data.fit(changes)["estimates"];
  for (std::size_t row = 0; row < plain.size(); ++row) {
    CAPTURE(plain[row].dump());
    const double factor = plain[row]["term"] == "sigma2" ? 4 : 1;
    for (const char* field : {"estimate", "upper"}) {
      if (!plain[row][field].is_null())
        CHECK_THAT(weighted[row][field].get<double>(), WithinRel(factor * plain[row][field].get<double>(), 1e-6));
    }
  }
}

TEST_CASE("A panel is noticed, and its blocks hold whole units") {
  const SimulatedPanel data;
  CHECK_FALSE(
      has_warning(data.fit({{"data", {{"panel", nullptr}}}, {"neighbors", {{"type", "knn"}}}}), "possible_panel"));
  const TemporaryFolder folder;
  run({.config = states,
       .folder = source_path("configs/data"),
       .overrides = {"export.residuals=true"},
       .out = folder / "fit"});
  const std::vector<CsvRow> rows = read_csv(folder / "fit/residuals.csv");
  REQUIRE(rows.size() == 816);
  for (std::size_t row = 0; row < rows.size(); ++row) CHECK(rows[row].at("block") == rows[row - row % 17].at("block"));
}

TEST_CASE("The lag warns of islands and of a rho beyond 1") {
  const SimulatedPanel data;
  const auto thinned = [&](const char* filter, const Json& filtered) {
    return data.fit(
        {{"model", {{"spatial_lag", true}}}, {"data", {{"filter", filter}}}, {"neighbors", {{"filtered", filtered}}}});
  };
  CHECK(thinned("x2 > 0", nullptr)["counts"]["rows_without_neighbors"] == 0);
  const Json dropped = thinned("x2 > 0", "drop");
  CHECK(has_warning(dropped, "islands"));
  CHECK(dropped["counts"]["rows_without_neighbors"] > 0);
  const Json trending = data.fit(Json::parse(
      R"j({"model": {"spatial_lag": true, "formula": "I(exp(east / 2) + x1) ~ x1 + north + I(east > 17)"}})j"));
  CHECK((has_warning(trending, "explosive_lag") ||
         row_in(trending["impacts"], "tuned", "x1", "status", "unbounded").is_object()));
}

TEST_CASE("A model that cannot be fitted is refused with the reason") {
  const auto [changes, reason] = GENERATE(table<std::string, std::string>(
      {{R"({"methods": ["sar_ml/classical"]})", "Set model.spatial_lag to true"},
       {R"({"methods": ["sem_ml/classical"], "model": {"spatial_lag": true}})", "Use sarar_gmm"},
       {R"({"methods": ["sem_gmm/classical"], "model": {"weights": "emp"}})", "takes no model.weights"},
       {R"({"methods": ["mess/classical"], "model": {"spatial_lag": true, "formula": "gsp ~ 1 | emp ~ pc"}})",
        "takes no instruments"},
       {R"({"model": {"formula": "gsp ~ unemp | emp + pcap ~ pc"}})", "2 endogenous terms"},
       {R"({"model": {"formula": "gsp ~ unemp | state | emp ~ division"}})", "only 0 instruments"},
       {R"({"model": {"formula": "gsp ~ emp | emp ~ pc"}})", "is endogenous"},
       {R"({"model": {"formula": "gsp ~ unemp | emp ~ gsp"}})", "response cannot be an instrument"},
       {R"j({"model": {"formula": "gsp ~ lag(gsp)"}})j", "spatial_lag"},
       {R"({"model": {"formula": "gsp ~ 1", "spatial_lag": true}})", "only 0 instruments"},
       {R"j({"model": {"weights": "I(unemp - 5)"}})j", "line 2"},
       {R"({"data": {"panel": {"time": "division"}}})", "already has a row for the period"},
       {R"({"inference": {"blocks": {"column": "year"}}})", "hold whole units"},
       {R"({"neighbors": {"values": "file"}})", "no weight"},
       {R"({"neighbors": {"values": "inverse_distance"}})", "coordinates"},
       {R"({"model": {"formula": "gsp ~ emp"}, "export": {"effects": true}})", "absorbs nothing"}}));
  CHECK_THAT(refusal([&, &text = changes] { fit_summary(states, Json::parse(text)); }), Contains(reason));
}

TEST_CASE("A panel with a lag and weights has the same bytes on any number of threads") {
  const SimulatedPanel data;
  const auto summary_on = [&](std::size_t threads) {
    return run({.config =
                    R"j({"data": {"file": "data.csv", "coordinates": ["east", "north"], "panel": {"unit": "unit", "time": "time"}},
                   "model": {"formula": "y ~ x1 + lag(x1) | unit + time", "spatial_lag": true, "weights": "exp(x2)"},
                   "neighbors": {"directed": true, "values": "inverse_distance"}, "codings": {"count": 20}})j",
                .folder = data.path(),
                .threads = threads})
        .summary;
  };
  CHECK(summary_on(1) == summary_on(4));
}

}  // namespace bml::test
