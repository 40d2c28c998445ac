#include <cmath>

#include "math/statistics.hpp"
#include "predict/response_scale.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

bool is_tenth(const CsvRow& sale) { return sale.at("id").ends_with('0'); }

// A seventh of the squares of 2 km.
bool is_in_hole(const CsvRow& sale) {
  return (std::stoi(sale.at("east")) / 2000 + 3 * (std::stoi(sale.at("north")) / 2000)) % 7 == 0;
}

// The Lucas County sales, fitted without some, which are then predicted.
struct Holdout : TemporaryFolder {
  explicit Holdout(const std::string& formula, std::vector<std::string> overrides = {},
                   bool (*is_held)(const CsvRow&) = is_tenth) {
    const std::string all = read_bytes(source_path("configs/data/lucas.csv"));
    std::string fitted = all.substr(0, all.find('\n') + 1);
    std::string held = fitted;
    std::size_t at = fitted.size();
    for (const CsvRow& sale : read_csv(source_path("configs/data/lucas.csv"))) {
      const std::size_t start = std::exchange(at, all.find('\n', at) + 1);
      (is_held(sale) ? held : fitted) += all.substr(start, at - start);
    }
    write("fitted.csv", fitted);
    write("held.csv", held);
    overrides.push_back("model.formula=" + formula);
    run({.config = R"({"data": {"file": "fitted.csv", "id": "id", "coordinates": ["east", "north"]},
                       "codings": {"count": 2}, "methods": ["tuned/jackknife", "ols/classical"]})",
         .folder = path(),
         .overrides = std::move(overrides),
         .out = path() / "fit"});
  }

  std::vector<CsvRow> predict(const std::string& file, const std::string& method = "",
                              const PredictionOptions& options = {}) const {
    std::filesystem::remove(path() / "out.csv");
    run({.command = Command::predict,
         .out = path() / "out.csv",
         .fit_folder = path() / "fit",
         .new_data = file.empty() ? "" : path() / file,
         .method = method,
         .prediction = options});
    return read_csv(path() / "out.csv");
  }

  // The rmse of log(price), and the share covered.
  std::pair<double, double> score(const std::vector<CsvRow>& predictions) const {
    const std::vector<CsvRow> held = read_csv(path() / "held.csv");
    REQUIRE(predictions.size() == held.size());
    double squares = 0;
    double covered = 0;
    for (std::size_t row = 0; row < held.size(); ++row) {
      const double truth = std::log(std::stod(held[row].at("price")));
      const auto number = [&](const char* column) { return std::stod(predictions[row].at(column)); };
      squares += std::pow(number("prediction") - truth, 2);
      covered += number("lower") <= truth && truth <= number("upper") ? 1 : 0;
    }
    const auto count = static_cast<double>(held.size());
    return {std::sqrt(squares / count), covered / count};
  }
};

const std::string sales_model = "log(price) ~ age + log(TLA) + log(lotsize) + baths";

}  // namespace

TEST_CASE("Sales in holes of 2 km are predicted, with intervals that widen there") {
  const Holdout holdout(sales_model + " + I(age^2) + factor(syear)", {}, is_in_hole);
  const std::vector<CsvRow> rows = holdout.predict("held.csv");
  const auto [rmse, covered] = holdout.score(rows);
  CHECK_THAT(rmse, WithinAbs(0.35, 0.011));
  CHECK_THAT(covered, WithinAbs(0.945, 0.025));
  std::array<std::vector<double>, 2> ses;
  for (const CsvRow& row : rows) ses.at(std::stod(row.at("distance")) > 300 ? 1 : 0).push_back(std::stod(row.at("se")));
  CHECK(mean(ses[1]) > 1.1 * mean(ses[0]));
}

TEST_CASE("Another level changes the coverage, and the scale of the response undoes a logarithm") {
  const Holdout holdout(sales_model);
  CHECK_THAT(holdout.score(holdout.predict("held.csv", "", {.level = 0.8})).second,
             WithinAbs(0.8, 4 * std::sqrt(0.8 * 0.2 / 2535)));
  const std::vector<CsvRow> logs = holdout.predict("held.csv");
  const std::vector<CsvRow> prices = holdout.predict("held.csv", "", {.on_response_scale = true});
  const std::vector<CsvRow> held = read_csv(holdout / "held.csv");
  CHECK_THAT(std::stod(prices[0].at("upper")), WithinRel(std::exp(std::stod(logs[0].at("upper"))), 1e-12));
  // Each price over its prediction has the mean 1, which it would not have without the correction.
  std::vector<double> ratios;
  std::vector<double> uncorrected;
  for (std::size_t row = 0; row < held.size(); ++row) {
    ratios.push_back(std::stod(held[row].at("price")) / std::stod(prices[row].at("prediction")));
    uncorrected.push_back(std::stod(held[row].at("price")) / std::exp(std::stod(logs[row].at("prediction"))));
  }
  const double margin = 3 * std::sqrt(variance(ratios) / 2535);
  CHECK_THAT(mean(ratios), WithinAbs(1, margin));
  CHECK(mean(uncorrected) > 1 + margin);
}

TEST_CASE("Each function that the response's scale undoes gives the variable back") {
  const auto [response, value] = GENERATE(table<std::string, double>({{"y", 8},
                                                                      {"log(y)", std::log(8)},
                                                                      {"log2(y)", 3},
                                                                      {"log10(y + 2)", 1},
                                                                      {"log1p(y)", std::log(9)},
                                                                      {"I(sqrt(1 + y))", 3},
                                                                      {"log(y, 8)", 1}}));
  const ResponseScale scale(parse_expression(response, "test"));
  CHECK(scale.name() == "y");
  CHECK_THAT(scale(value), WithinRel(8, 1e-12));
}

TEST_CASE("The accuracy of the rehearsal is that of rows which were really held out") {
  const Holdout holdout(sales_model);
  const std::vector<CsvRow> classes = holdout.predict("", "", {.accuracy = true});
  const std::vector<CsvRow> rows = holdout.predict("held.csv");
  const std::vector<CsvRow> held = read_csv(holdout / "held.csv");
  const auto own = std::ranges::find(classes, "30", [](const CsvRow& row) { return row.at("distance_from"); });
  REQUIRE(own != classes.end());
  std::vector<double> squares;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (const double distance = std::stod(rows[row].at("distance")); distance > 30 && distance <= 100)
      squares.push_back(
          std::pow(std::stod(rows[row].at("prediction")) - std::log(std::stod(held[row].at("price"))), 2));
  }
  CHECK_THAT(std::pow(std::stod(own->at("rmse")), 2),
             WithinAbs(mean(squares), 4 * std::sqrt(variance(squares) / static_cast<double>(squares.size()))));
  CHECK(std::stod(own->at("rmse_least_squares")) > 1.3 * std::stod(own->at("rmse")));
}

TEST_CASE("The trend alone needs no coordinates and no weights, and has the headline's slopes") {
  const Holdout holdout("log(price) ~ age", {"model.weights=rooms", "inference.headline=ols"});
  holdout.write("new.csv", "age\n0\n2\n");
  const std::vector<CsvRow> rows = holdout.predict("new.csv", "", {.trend_alone = true});
  const double slope = row_in(read_json(holdout / "fit/summary.json")["estimates"], "ols", "age")["estimate"];
  CHECK_THAT(std::stod(rows[1].at("trend")) - std::stod(rows[0].at("trend")), WithinRel(2 * slope, 1e-12));
  CHECK(rows[0].at("prediction").empty());
}

TEST_CASE("Predictions cover held-out sales, also with the lag, weights and absorbed effects") {
  const auto [years, setting] = GENERATE(table<std::string, std::string>({{" + factor(syear)", "seed=1"},
                                                                          {" | syear", "model.spatial_lag=true"},
                                                                          {" | syear + zone", "model.weights=rooms"}}));
  CAPTURE(years, setting);
  const Holdout holdout(sales_model + " + I(age^2)" + years, {setting});
  const auto [rmse, covered] = holdout.score(holdout.predict("held.csv"));
  // Least squares alone has an rmse of 0.43.
  CHECK_THAT(rmse, WithinAbs(0.27, 0.015));
  CHECK_THAT(covered, WithinAbs(0.95, 4 * std::sqrt(0.95 * 0.05 / 2535)));
}

TEST_CASE("Rows that were fitted, or lie far from the map, get a warning") {
  const Holdout holdout("log(price) ~ age", {"data.filter=zone <= 2"});
  const auto warnings_for = [&](const std::string& row) {
    std::string codes;
    const Response response = run({.command = Command::predict,
                                   .fit_folder = holdout / "fit",
                                   .new_data = holdout.write("new.csv", "id,east,north,age\n" + row)});
    for (const Warning& warning : response.warnings) codes += warning.code;
    return codes;
  };
  const CsvRow first = read_csv(holdout / "fitted.csv")[0];
  const std::string place = first.at("east") + "," + first.at("north");
  CHECK(warnings_for(first.at("id") + "," + place + ",0.5\n") == "predicting_fitted_rows");
  CHECK(warnings_for("99999," + place + ",0.5\n").empty());
  CHECK(warnings_for("99999,-83.6,41.6,0.5\n") == "outside_map");
}

TEST_CASE("In a panel with a lag, balanced or not, the trend of a fitted row is its fitted value") {
  const TemporaryFolder folder;
  run({.config =
           R"j({"data": {"file": "produc.csv", "panel": {"unit": "state", "time": "year"}}, "codings": {"count": 5},
          "model": {"formula": "log(gsp) ~ log(emp) + unemp | year + state", "spatial_lag": true, "weights": "log(emp)"},
          "neighbors": {"file": "produc.gal"}, "export": {"residuals": true}})j",
       .folder = source_path("configs/data"),
       .overrides = {GENERATE("seed=1", "data.filter=unemp < 8.5")},
       .out = folder / "fit"});
  run({.command = Command::predict,
       .out = folder / "out.csv",
       .fit_folder = folder / "fit",
       .new_data = source_path("configs/data/produc.csv")});
  const std::vector<CsvRow> predictions = read_csv(folder / "out.csv");
  for (const CsvRow& row : read_csv(folder / "fit/residuals.csv")) {
    CHECK_THAT(std::stod(predictions.at(std::stoul(row.at("id")) - 1).at("trend")),
               WithinRel(std::stod(row.at("fitted")), 1e-8));
  }
}

TEST_CASE("A row that cannot be predicted keeps its place and says why, and changed data is refused") {
  const Holdout holdout("log(price) ~ age + wall | syear", {"data.filter=zone <= 2", "export.effects=true"});
  holdout.write("new.csv",
                "id,east,north,age,wall,syear\n9,488000,197000,0.5,wood,1996\n8,488000,197000,NA,wood,1996\n"
                "7,488000,197000,0.5,straw,1996\n6,488000,197000,0.5,wood,2050\n5,488000,197000,0.5,wood,1993\n");
  const std::vector<CsvRow> rows = holdout.predict("new.csv", "ols");
  std::string statuses;
  for (const CsvRow& row : rows) statuses += row.at("id") + row.at("status") + (row.at("upper").empty() ? "- " : "+ ");
  CHECK(statuses == "9ok+ 8missing_value- 7unseen_level- 6new_effect+ 5ok+ ");
  CHECK(read_csv(holdout / "fit/effects.csv").size() == 6);

  // Absorbing the years is the same least-squares fit as giving them dummies.
  const Holdout dummies("log(price) ~ age + wall + factor(syear)", {"data.filter=zone <= 2"});
  dummies.write("new.csv", read_bytes(holdout / "new.csv"));
  const std::vector<CsvRow> same = dummies.predict("new.csv", "ols");
  for (const std::size_t row : {0, 4})
    CHECK_THAT(std::stod(same[row].at("trend")), WithinRel(std::stod(rows[row].at("trend")), 1e-9));

  CHECK_THAT(refusal([&] { holdout.predict("new.csv", "sem_ml"); }), Contains("has no"));
  holdout.write("fitted.csv", read_bytes(holdout / "fitted.csv") + "\n");
  CHECK_THAT(refusal([&] { holdout.predict("new.csv"); }), Contains("has changed since"));
}

}  // namespace bml::test
