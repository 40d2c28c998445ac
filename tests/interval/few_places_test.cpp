#include "influence/few_places.hpp"

#include <fmt/format.h>

#include "math/distributions.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

// A grid of 48 x 48 in 36 square states. `kind` is "a" in four cells of one corner, and otherwise "b" or "c".
struct States : TemporaryFolder {
  States() {
    const Points points = grid_points(48);
    const std::vector<double> x = normal_values(points.east.size(), 1);
    const std::vector<double> errors = normal_values(x.size(), 2);
    std::string csv = "id,east,north,state,kind,x,y\n";
    for (std::size_t row = 0; row < x.size(); ++row) {
      const char kind = row % 48 < 2 && row / 48 < 2 ? 'a' : row * row % 7 < 2 ? 'b' : 'c';
      csv += fmt::format("{},{},{},{},{},{},{}\n", row, points.east[row], points.north[row],
                         row % 48 / 8 + row / 384 * 6, kind, x[row], x[row] + errors[row]);
    }
    write("data.csv", csv);
  }

  Json fit(const std::string& formula, Json changes = Json::object()) const {
    changes["model"]["formula"] = formula;
    return fit_summary(R"({"data": {"file": "data.csv", "coordinates": ["east", "north"]}, "codings": {"count": 20}})",
                       changes, path());
  }
};

Json headline_row(const Json& summary, const char* list, const std::string& term) {
  const std::string headline = summary["headline"];
  return row_in(summary[list], headline.substr(0, headline.find('/')), term, "interval", "adaptive");
}

}  // namespace

TEST_CASE("On equal places the exact distribution is Student's") {
  const int places = GENERATE(2, 3, 5, 9);
  const FewPlaces test(2, Vector::Constant(places, 1.0 / places), false);
  CHECK_THAT(test.half_width(0.95), WithinRel(2 * t_quantile(0.975, places - 1), 1e-4));
  CHECK_THAT(test.p_value(3), WithinRel(two_sided_p(1.5, places - 1), 1e-4));
}

TEST_CASE("One treated state has no interval, however it is coded, and costs the other terms nothing") {
  const auto [dummy, term] =
      GENERATE(table<std::string, std::string>({{"I(state == 14)", "I(state == 14)TRUE"},
                                                {"I(state != 14)", "I(state != 14)TRUE"},
                                                {"I(2.5 * (state == 14))", "I(2.5 * (state == 14))"}}));
  const Json summary = States().fit("y ~ x + " + dummy,
                                    {{"combinations", {{"both", fmt::format("x + `{}`", term)}, {"twice", "2 * x"}}}});
  CHECK(headline_row(summary, "estimates", term)["status"] == "few_places");
  CHECK(headline_row(summary, "estimates", term)["p_value"].is_null());
  CHECK(headline_row(summary, "combinations", "both")["status"] == "few_places");
  CHECK(headline_row(summary, "combinations", "twice")["se"] > 0);
  CHECK(summary["warning_codes"] == Json{"few_places"});
}

TEST_CASE("The dummies of all states keep their intervals, and get no warning") {
  const Json summary = States().fit("y ~ x + factor(state)");
  CHECK(headline_row(summary, "estimates", "factor(state)14")["se"] > 0);
  CHECK(summary["warnings"] == Json::array());
}

TEST_CASE("Where a factor's first level lies in one tile, its other levels can still be compared") {
  const States grid;
  const std::string rest = GENERATE("", " | state");
  const Json lost =
      grid.fit("y ~ x + kind" + rest, {{"combinations", {{"gap", "kindc - kindb"}, {"sum", "kindc + kindb"}}}});
  const Json kept = grid.fit("y ~ x + relevel(kind, 'b')" + rest);
  CHECK(headline_row(lost, "estimates", "kindb")["status"] == "lost_with_block");
  CHECK(headline_row(lost, "combinations", "sum")["status"] == "lost_with_block");
  for (const char* interval : {"adaptive", "jackknife"}) {
    CHECK_THAT(
        row_in(lost["combinations"], "ols", "gap", "interval", interval)["se"].get<double>(),
        WithinRel(row_in(kept["estimates"], "ols", "relevel(kind, \"b\")c", "interval", interval)["se"].get<double>(),
                  1e-6));
  }
}

TEST_CASE("A mistyped row is named, with the slope that it hides") {
  const States grid;
  CHECK_FALSE(has_warning(grid.fit("y ~ x"), "influential_rows"));
  const Json summary = grid.fit("y ~ I(x + 300 * (id == 700))");
  CHECK_THAT(summary["warnings"].dump(),
             Contains("without line 702") && (Contains("would be about 0.9") || Contains("would be about 1")));
  const std::vector<double> x = normal_values(2304, 1);
  const auto farthest = std::ranges::max_element(x) - x.begin();
  CHECK_THAT(grid.fit(fmt::format("I(y + 400 * (id == {})) ~ x", farthest))["warnings"].dump(),
             Contains(fmt::format("without line {},", farthest + 2)));
}

TEST_CASE("A stray location does not widen the intervals") {
  Points points = scattered_points(2000, 1);
  const Frame frame = example_frame(nearest_neighbors(points, 6), 1);
  const auto fit = [&] {
    return analyze(frame, nearest_neighbors(points, 6),
                   {.codings = {.count = 2}, .methods = {{Estimator::tuned, Interval::adaptive}}})
        .methods[0]
        .terms;
  };
  const std::vector<Estimate> clean = fit();
  points.east[7] = GENERATE(5e3, -1e9);
  const std::vector<Estimate> strayed = fit();
  for (std::size_t term = 0; term < 3; ++term) CHECK_THAT(strayed[term].se, WithinRel(clean[term].se, 0.25));
}

}  // namespace bml::test
