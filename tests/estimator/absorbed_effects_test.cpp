#include <set>

#include "absorb/absorber.hpp"
#include "math/statistics.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

constexpr const char* some_sales =
    R"({"data": {"file": "lucas.csv", "id": "id", "coordinates": ["east", "north"], "filter": "zone <= 2"},
    "codings": {"count": 2}, "methods": ["tuned/jackknife", "ols/jackknife"]})";
constexpr const char* states = R"({"data": {"file": "produc.csv", "panel": {"unit": "state", "time": "year"}},
    "neighbors": {"file": "produc.gal"}, "inference": {"blocks": {"column": "division"}},
    "codings": {"count": 2}, "methods": ["tuned/jackknife", "ols/jackknife"]})";

Json with_formula(Json changes, const std::string& formula) {
  changes["model"]["formula"] = formula;
  return changes;
}

// The ratio of one figure in two fits.
double ratio_in(const Json& first, const Json& second, const char* estimator, const std::string& term,
                const char* field) {
  return row_in(first["estimates"], estimator, term).at(field).get<double>() /
         row_in(second["estimates"], estimator, term).at(field).get<double>();
}

}  // namespace

TEST_CASE("At a given c, tuned with absorbed effects equals tuned with their dummies") {
  const auto [config, more, absorbed, dummies, term] =
      GENERATE(table<std::string, std::string, std::string, std::string, std::string>({
          {some_sales, "{}", "log(price) ~ age + baths | syear", "log(price) ~ age + baths + factor(syear)", "age"},
          {some_sales, "{}", "log(price) ~ age | id %% 40 + wall + zone",
           "log(price) ~ age + factor(id %% 40) + wall + factor(zone)", "age"},
          {some_sales, R"({"model": {"weights": "TLA"}})", "log(price) ~ age | syear + zone",
           "log(price) ~ age + factor(syear) + factor(zone)", "age"},
          {some_sales, "{}", "log(price) ~ age | syear | log(TLA) ~ rooms + beds",
           "log(price) ~ age + factor(syear) | log(TLA) ~ rooms + beds", "log(TLA)"},
          {states, "{}", "log(gsp) ~ unemp | state + year", "log(gsp) ~ unemp + factor(state) + factor(year)", "unemp"},
          {states, R"({"data": {"filter": "unemp < 8"}, "model": {"weights": "emp"}})",
           "log(gsp) ~ unemp | state + year", "log(gsp) ~ unemp + factor(state) + factor(year)", "unemp"},
      }));
  Json changes = Json::parse(more);
  changes["inference"]["tuning"] = GENERATE(-0.3, 0.95, 0.9999);
  CAPTURE(absorbed, changes.dump());
  const Json swept = fit_summary(config, with_formula(changes, absorbed));
  const Json spelled_out = fit_summary(config, with_formula(changes, dummies));
  CHECK_THAT(ratio_in(swept, spelled_out, "tuned", term, "estimate"), WithinAbs(1, 1e-8));
  // Without a block, each group is estimated again by itself, and not jointly with the others, so this is approximate.
  CHECK_THAT(ratio_in(swept, spelled_out, "tuned", term, "se"), WithinAbs(1, 0.05));
}

TEST_CASE("With given codings, a panel's effects are swept over the rows of their pairs") {
  const Json changes{{"codings", {{"count", nullptr}, {"file", source_path("tests/reference/produc_pairs.csv")}}},
                     {"data", {{"filter", "unemp < 8"}}},
                     {"inference", {{"tuning", 0.9}}}};
  CHECK_THAT(ratio_in(fit_summary(states, with_formula(changes, "log(gsp) ~ unemp | year")),
                      fit_summary(states, with_formula(changes, "log(gsp) ~ unemp + factor(year)")), "tuned", "unemp",
                      "estimate"),
             WithinAbs(1, 1e-8));
}

TEST_CASE("The jackknife is that of the dummies, for least squares with one effect and in a balanced panel") {
  const Json changes{{"inference", {{"tuning", 0.9}}}};
  CHECK_THAT(ratio_in(fit_summary(some_sales, with_formula(changes, "log(price) ~ age | id %% 60")),
                      fit_summary(some_sales, with_formula(changes, "log(price) ~ age + factor(id %% 60)")), "ols",
                      "age", "se"),
             WithinAbs(1, 1e-8));
  const Json swept = fit_summary(states, with_formula(changes, "log(gsp) ~ unemp | state + year"));
  const Json spelled_out =
      fit_summary(states, with_formula(changes, "log(gsp) ~ unemp + factor(state) + factor(year)"));
  for (const char* estimator : {"tuned", "ols"})
    CHECK_THAT(ratio_in(swept, spelled_out, estimator, "unemp", "se"), WithinAbs(1, 1e-8));
}

TEST_CASE("In a balanced panel, pooled's jackknife is that of whole fits without each block") {
  Json changes{{"model", {{"formula", "log(gsp) ~ unemp + log(emp) | state + year"}}},
               {"codings", {{"count", nullptr}, {"file", source_path("tests/reference/produc_pairs.csv")}}},
               {"methods", {"pooled/jackknife"}}};
  const Json whole = fit_summary(states, changes);
  std::set<std::string> divisions;
  for (const CsvRow& row : read_csv(source_path("configs/data/produc.csv"))) divisions.insert(row.at("division"));
  std::vector<double> slopes;
  for (const std::string& division : divisions) {
    changes["data"]["filter"] = "division != " + division;
    slopes.push_back(fit_summary(states, changes)["estimates"][0]["estimate"]);
  }
  const auto blocks = static_cast<double>(slopes.size());
  CHECK_THAT(whole["estimates"][0]["se"].get<double>(),
             WithinRel((blocks - 1) * std::sqrt(variance(slopes) / blocks), 1e-7));
}

TEST_CASE("Under tuned, the effects, residuals and predictions are those of the dummies") {
  const TemporaryFolder folder;
  const auto fit = [&](const std::string& out, const std::string& formula) {
    Json config = Json::parse(some_sales);
    config.merge_patch({{"model", {{"formula", formula}}},
                        {"inference", {{"tuning", 0.95}}},
                        {"export", {{"residuals", true}, {"effects", out == "swept"}}}});
    const Response response =
        run({.config = config.dump(), .folder = source_path("configs/data"), .out = folder / out});
    run({.command = Command::predict,
         .out = folder / (out + ".csv"),
         .fit_folder = folder / out,
         .new_data = folder.write("new.csv", "id,east,north,age,syear\n0,500000,210000,0.5,1996\n")});
    return Json::parse(response.summary);
  };
  fit("swept", "log(price) ~ age | syear");
  const Json dummies = fit("dummies", "log(price) ~ age + factor(syear)")["estimates"];
  const auto column_in = [&](const std::string& file, const char* column) {
    std::vector<double> values;
    for (const CsvRow& row : read_csv(folder / file)) values.push_back(std::stod(row.at(column)));
    return values;
  };
  CHECK_THAT(column_in("swept/residuals.csv", "residual"),
             Catch::Matchers::Approx(column_in("dummies/residuals.csv", "residual")).margin(1e-6));
  CHECK_THAT(column_in("swept.csv", "trend"), Catch::Matchers::Approx(column_in("dummies.csv", "trend")).epsilon(1e-7));
  for (const CsvRow& row : read_csv(folder / "swept/effects.csv")) {
    const Json dummy = row_in(dummies, "tuned", "factor(syear)" + row.at("level"));
    CHECK_THAT(std::stod(row.at("estimate")),
               WithinAbs(dummies[0]["estimate"].get<double>() + (dummy.is_null() ? 0 : dummy["estimate"].get<double>()),
                         1e-6));
  }
}

TEST_CASE("Under the pairs' weights, effects that only a long chain connects are swept out exactly") {
  // Each worker has two rows at each of two firms, and only such twins are neighbors. So their differences are all that
  // is left.
  constexpr std::uint32_t rows = 20'000;
  Absorber::Groups groups(2);
  std::vector<Link> twins;
  Frame frame{normal_values(rows, 1), {{"x", normal_values(rows, 2)}}};
  double products = 0;
  double squares = 0;
  for (std::uint32_t row = 0; row < rows; ++row) {
    groups[0].push_back(row / 4);
    groups[1].push_back((row + 2) / 4);
    if (row % 2 == 1) twins.push_back({row - 1, row});
    const double difference = frame.predictors[0].values[row] - frame.predictors[0].values[row ^ 1U];
    products += difference * (frame.response[row] - frame.response[row ^ 1U]);
    squares += difference * difference;
  }
  // Plain means would leave just those differences, so the rows are handed over as they are.
  frame.intercept = false;
  frame.absorbed_groups = groups;
  const Options options{
      .codings = {.count = 1}, .inference = {.tuning = 0.5}, .methods = {{Estimator::tuned, Interval::jackknife}}};
  CHECK_THAT(analyze(frame, linked_neighbors(scattered_points(rows, 1), twins), options).methods[0].terms[0].estimate,
             WithinRel(products / squares, 1e-8));
}

}  // namespace bml::test
