// Lags over rows that the fit leaves out.
#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

// `wx` and `wy` are the lags over all 600 places. The file has each of those in `years` years.
struct Thinned : TemporaryFolder {
  explicit Thinned(std::size_t years = 1) {
    const Points points = scattered_points(600, 2);
    const Graph graph = nearest_neighbors(points, 6);
    std::string csv = "id,place,year,east,north,x,wx,gappy,y,wy,coded,wrong,text\n";
    for (std::size_t year = 1; year <= years; ++year) {
      const Frame frame = example_frame(graph, year);
      const std::vector<double>& x = frame.predictors[0].values;
      const std::vector<double>& y = frame.response;
      for (std::size_t row = 0; row < graph.size(); ++row) {
        const auto lag = [&](const std::vector<double>& values) {
          double sum = 0;
          for (const std::size_t other : graph.neighbors(row)) sum += values[other];
          return sum / static_cast<double>(graph.neighbors(row).size());
        };
        const auto unless_fifth = [&](double value, const char* other) {
          return row % 5 == 0 ? other : fmt::format("{}", value);
        };
        csv +=
            fmt::format("{},{},{},{},{},{},{},{},{},{},{},{},{}\n", 1000 * year + row, row, year, points.east[row],
                        points.north[row], x[row], lag(x), unless_fifth(y[row], ""), y[row], lag(y),
                        unless_fifth(y[row], "-999"), unless_fifth(y[row], "4321"), unless_fifth(y[row], "withheld"));
      }
    }
    write("data.csv", csv);
  }

  Json fit(const std::string& formula, const std::string& filter, Json changes = Json::object()) const {
    changes["model"]["formula"] = formula;
    if (!filter.empty()) changes["data"]["filter"] = filter;
    return fit_summary(R"({"data": {"file": "data.csv", "id": "id", "coordinates": ["east", "north"]},
                           "codings": {"count": 2}, "methods": ["ols/classical"]})",
                       changes, path());
  }
};

const Json with_lag{{"model", {{"spatial_lag", true}}}};

double third_term(const Json& summary) { return summary["estimates"][2]["estimate"]; }

}  // namespace

TEST_CASE("Rows that are filtered out, or lack the response, stay in lag(x)") {
  const Thinned data;
  const auto [response, filter] = GENERATE(table<std::string, std::string>({{"y", "place %% 3 > 0"}, {"gappy", ""}}));
  const Json summary = data.fit(response + " ~ x + lag(x)", filter);
  CHECK_THAT(third_term(summary), WithinRel(third_term(data.fit(response + " ~ x + wx", filter)), 1e-10));
  CHECK_THAT(summary["notes"].dump(), Contains("The lags also count"));
}

TEST_CASE("The lag of the response counts the rows that are filtered out, unless they are dropped") {
  const Thinned data;
  Json changes = with_lag;
  changes["methods"] = {"sar_2sls/classical", "sar_ml/classical"};
  const Json kept = data.fit("y ~ x", "place %% 3 > 0", changes);
  CHECK_THAT(third_term(kept), WithinRel(third_term(data.fit("y ~ x | wy ~ wx + lag(wx)", "place %% 3 > 0")), 1e-9));
  CHECK(row_in(kept["estimates"], "sar_ml", "rho", "status", "incomplete_map").is_object());
  changes["neighbors"]["filtered"] = "drop";
  const Json dropped = data.fit("y ~ x", "place %% 3 > 0", changes);
  CHECK(third_term(dropped) != third_term(kept));
  CHECK(row_in(dropped["estimates"], "sar_ml", "rho").is_object());
}

TEST_CASE("Other years at the same places are no neighbors, and a panel's absent rows are") {
  const Thinned years(3);
  CHECK(years.fit("y ~ x", "year == 1", with_lag)["estimates"] == Thinned().fit("y ~ x", "", with_lag)["estimates"]);
  const Json panel = Json::parse(R"({"data": {"panel": {"unit": "place", "time": "year"}}})");
  const std::string filter = "year < 3 & (place + year) %% 4 > 0";
  const Json summary = years.fit("y ~ x + lag(x)", filter, panel);
  CHECK_THAT(third_term(summary), WithinRel(third_term(years.fit("y ~ x + wx", filter, panel)), 1e-10));
  CHECK_THAT(summary["notes"].dump(), Contains("no lag in time"));
}

TEST_CASE("A code or a word for missing that the filter removes is missing, and a wild value stops the fit") {
  const Thinned data;
  const double expected = third_term(data.fit("gappy ~ x", "", with_lag));
  CHECK(third_term(data.fit("coded ~ x", "coded != -999", with_lag)) == expected);
  CHECK(third_term(data.fit("text ~ x", "place %% 5 > 0", with_lag)) == expected);
  CHECK_THAT(refusal([&] { data.fit("wrong ~ x", "wrong < 99", with_lag); }),
             Contains("line 2") && Contains("neighbors.filtered"));
  for (const char* setting : {"keep", "drop"}) {
    Json changes = with_lag;
    changes["neighbors"]["filtered"] = setting;
    CHECK(refusal([&] { data.fit("wrong ~ x", "wrong < 99", changes); }) == "accepted");
  }
}

}  // namespace bml::test
