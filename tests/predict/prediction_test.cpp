#include <cmath>

#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

// The Lucas County sales, fitted without the ids that 10 divides, which are then predicted.
struct Holdout : TemporaryFolder {
  explicit Holdout(const std::string& formula, std::vector<std::string> overrides = {}) {
    const std::string all = read_bytes(source_path("configs/data/lucas.csv"));
    std::string fitted = all.substr(0, all.find('\n') + 1);
    std::string held = fitted;
    for (std::size_t at = fitted.size(); at < all.size(); at = all.find('\n', at) + 1)
      (all[all.find(',', at) - 1] == '0' ? held : fitted) += all.substr(at, all.find('\n', at) + 1 - at);
    write("fitted.csv", fitted);
    write("held.csv", held);
    overrides.push_back("model.formula=" + formula);
    run({.config = R"({"data": {"file": "fitted.csv", "id": "id", "coordinates": ["east", "north"]},
                       "codings": {"count": 2}, "methods": ["tuned/jackknife", "ols/classical"]})",
         .folder = path(),
         .overrides = std::move(overrides),
         .out = path() / "fit"});
  }

  std::vector<CsvRow> predict(const std::string& file, const std::string& method = "") const {
    std::filesystem::remove(path() / "out.csv");
    run({.command = Command::predict,
         .out = path() / "out.csv",
         .fit_folder = path() / "fit",
         .new_data = path() / file,
         .method = method});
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

TEST_CASE("Predictions agree with the reference") {
  const Json expected = read_json(source_path("tests/reference/lag_fit.json"))["prediction"];
  const Holdout holdout(sales_model);
  const std::vector<CsvRow> rows = holdout.predict("held.csv", "ols");
  CHECK_THAT(holdout.score(rows).first, WithinRel(expected["rmse"].get<double>(), 1e-6));
  for (const CsvRow& row : {rows[0], rows[1]}) {
    for (const auto& [column, value] : expected.at("id " + row.at("id")).items())
      CHECK_THAT(std::stod(row.at(column)), WithinRel(value.get<double>(), 1e-6));
  }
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
  CHECK(statuses == "9ok+ 8missing_value- 7unseen_level- 6unseen_level- 5ok+ ");
  CHECK(read_csv(holdout / "fit/effects.csv").size() == 6);

  // Absorbing the years is the same least-squares fit as giving them dummies.
  const Holdout dummies("log(price) ~ age + wall + factor(syear)", {"data.filter=zone <= 2"});
  std::filesystem::copy(holdout / "new.csv", dummies.path());
  const std::vector<CsvRow> same = dummies.predict("new.csv", "ols");
  for (const std::size_t row : {0, 4})
    CHECK_THAT(std::stod(same[row].at("trend")), WithinRel(std::stod(rows[row].at("trend")), 1e-9));

  CHECK_THAT(refusal([&] { holdout.predict("new.csv", "sem_ml"); }), Contains("has no"));
  holdout.write("fitted.csv", read_bytes(holdout / "fitted.csv") + "\n");
  CHECK_THAT(refusal([&] { holdout.predict("new.csv"); }), Contains("has changed since"));
}

}  // namespace bml::test
