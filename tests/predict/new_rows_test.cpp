// New rows are read as the fit read its own, however they were saved.
#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

// A fit of 240 rows in 3 periods, whose column v takes the given cells in turn. Each of those has an effect on y.
struct FitOfCells : TemporaryFolder {
  FitOfCells(const std::string& terms, const std::vector<std::string>& cells,
             const std::vector<std::string>& settings = {}, char delimiter = ';') {
    const std::vector<double> noise = normal_values(240, 1);
    std::string text = "id;unit;east;north;y;x;v\n";
    for (std::size_t row = 0; row < 240; ++row) {
      const std::size_t unit = row / 3;
      text += fmt::format("{};{};{};{};{:.0f};{};{}\n", row, unit, unit % 9 * 10, unit / 9 * 10,
                          100 * (noise[row] + static_cast<double>(row % cells.size())), 1 + row * row % 17,
                          cells[row % cells.size()]);
    }
    std::ranges::replace(text, ';', delimiter);
    write("d.csv", text);
    std::vector<std::string> overrides = settings;
    overrides.push_back("model.formula=y ~ " + terms);
    run({.config = R"({"data": {"file": "d.csv", "id": "id", "coordinates": ["east", "north"]}, "codings": {"count": 2},
                       "methods": ["ols/classical"]})",
         .folder = path(),
         .overrides = overrides,
         .out = path() / "fit"});
  }

  Response respond(const std::string& text, std::vector<std::string> overrides = {}) const {
    return run({.command = Command::predict,
                .overrides = std::move(overrides),
                .out = path() / "out.csv",
                .fit_folder = path() / "fit",
                .new_data = write("new.csv", text)});
  }

  // Gives each row's prediction, or else its status.
  std::vector<std::string> outcomes(const std::vector<std::string>& cells,
                                    std::vector<std::string> overrides = {}) const {
    std::string text = "id;unit;east;north;x;v\n";
    for (const std::string& cell : cells) text += "900;900;25;35;3;" + cell + "\n";
    respond(text, std::move(overrides));
    std::vector<std::string> found;
    for (const CsvRow& row : read_csv(path() / "out.csv"))
      found.push_back(row.at("status") == "ok" ? row.at("prediction") : row.at("status"));
    return found;
  }
};

using Cells = std::vector<std::string>;

}  // namespace

TEST_CASE("A cell of a new row means what it meant in the fit, whatever the other new rows hold") {
  const auto [terms, fitted, setting, resaved] = GENERATE(table<std::string, Cells, std::string, std::string>(
      {{"x + v", {"1.022", "3.046", "2.500"}, "data.decimal=,", "1022"},
       {"x + v", {"1,250", "3,5", "2,75"}, "seed=1", "1.25"},
       {"x + v", {"1.200 €", "3.400,5 €", "900 €"}, "seed=1", "1200"},
       {"x + v", {"1.200%", "3.400,5%", "900%"}, "seed=1", "1200%"},
       {"x + factor(v)", {"007", "A1", "7"}, "seed=1", "007"},
       {"x + v", {"TRUE", "FALSE"}, "seed=1", "1"},
       {"x + v", {"1", "0"}, "seed=1", "True"},
       {"x + v", {"P\xB3ock", "Lodz"}, "data.encoding=ISO-8859-2", "Płock"},
       {"x + month(v)", {"03/04/2020", "25/12/2020", "01/07/2020"}, "seed=1", "2020-04-03"},
       {"x | v", {"2020-01-15", "2021-01-15", "2022-01-15"}, "seed=1", "1/15/2020"},
       {"x | v",
        {"2020-01-02", "2021-01-02", "2022-01-02"},
        R"(data.panel={"unit":"unit","time":"v"})",
        "1/2/2020 0:00"}}));
  CAPTURE(terms, fitted);
  const FitOfCells fit(terms, fitted, {setting});
  const Cells together = fit.outcomes(fitted);
  CHECK(std::stod(together[0]) != std::stod(together[1]));
  CHECK(fit.outcomes({fitted[0]})[0] == together[0]);
  CHECK(fit.outcomes({resaved})[0] == together[0]);
}

TEST_CASE("A new column whose meaning is in doubt is refused") {
  CHECK_THAT(refusal([] { FitOfCells("x + v", {"5%", "7%", "12%"}).outcomes({"0.05"}); }), Contains("had the sign %"));
  CHECK_THAT(refusal([] { FitOfCells("x + v", {"5", "7", "12"}).outcomes({"5%"}); }), Contains("had no sign"));
  CHECK_THAT(refusal([] { FitOfCells("x + v", {"$5", "$7", "$12"}).outcomes({"5 €"}); }), Contains("unit is in doubt"));
  CHECK_THAT(refusal([] {
               FitOfCells("x + month(v)", {"2020-01-15", "2020-03-15"}).outcomes({"3/4/2020"});
             }),
             Contains("the day or the month first"));
  const FitOfCells of_commas("x + v", {"1.5", "2.5", "4"}, {}, ',');
  CHECK_THAT(refusal([&] { of_commas.outcomes({"1,500"}); }), Contains("data.decimal"));
  CHECK(of_commas.outcomes({"1,500"}, {"data.decimal=,"}) == of_commas.outcomes({"1.5"}));
}

TEST_CASE("A bad new row gets a status, and the others what they would have got alone") {
  const FitOfCells fit(GENERATE("x + log(v)", "x + poly(log(v), 2)", "x + I(1 / v) + lag(x)"), {"1", "2", "5", "9"});
  const Cells found = fit.outcomes({"0", "2", "n/a?", "", "Inf", "2"});
  const std::string good = fit.outcomes({"2"})[0];
  CHECK(found == Cells{"invalid_value", good, "invalid_value", "missing_value", "invalid_value", good});
  CHECK(fit.outcomes({"0"}) == Cells{"invalid_value"});
  CHECK(FitOfCells("x", {"1", "2", "5"}, {"model.weights=v"}).outcomes({"0", "-1"}) == Cells(2, "invalid_value"));
  CHECK(FitOfCells("x + year(v)", {"2020-01-15", "2021-01-15"}).outcomes({"soon"}) == Cells{"invalid_value"});
}

TEST_CASE("A period that the fit lacks is predicted without kriging, and gets a warning") {
  const FitOfCells fit("x", {"2001", "2002", "2003"}, {R"(data.panel={"unit":"unit","time":"v"})"});
  const Response response = fit.respond("east;north;x;v\n25;35;3;2002\n25;35;3;2004\n");
  CHECK_THAT(warning(response.warnings, "new_period"), Contains("1 new row, from row 2"));
  const CsvRow row = read_csv(fit / "out.csv")[1];
  CHECK(row.at("distance").empty());
  CHECK_THAT(std::stod(row.at("prediction")), WithinRel(std::stod(row.at("trend")), 1e-9));
}

TEST_CASE("Nothing puts another model or other data under the stored coefficients") {
  const FitOfCells fit("x + v", {"1", "2", "5"});
  CHECK(read_json(fit / "fit/run.json")["data"]["columns"].size() == 5);
  for (const char* setting :
       {"neighbors.k=20", "model.formula=v~x+y", "data.filter=x>0", "data.coordinates=[\"north\",\"east\"]"})
    CHECK_THAT(refusal([&] { fit.outcomes({"2"}, {setting}); }), Contains("another model"));
  std::filesystem::copy(fit / "d.csv", fit / "moved.csv");
  CHECK(fit.outcomes({"2"}, {"data.file=" + (fit / "moved.csv").string(), "seed=1"}) == fit.outcomes({"2"}));

  SECTION("an edited config") {
    Json config = read_json(fit / "fit/config.json");
    config["neighbors"]["k"] = 20;
    fit.write("fit/config.json", config.dump());
    CHECK_THAT(refusal([&] { fit.outcomes({"2"}); }), Contains("no longer has the model"));
  }
  SECTION("a lost record") {
    fit.write("fit/run.json", "{");
    CHECK_THAT(refusal([&] { fit.outcomes({"2"}); }), Contains("lacks its run.json"));
  }
}

TEST_CASE("A fit that an earlier release stored still predicts") {
  const Path stored = source_path("tests/reference/fit_to_predict_from");
  const TemporaryFolder folder;
  const Response response =
      run({.command = Command::predict,
           .fit_folder = stored,
           .new_data =
               folder.write("new.csv", "east,north,age,TLA,syear\n5e5,2.2e5,0,1500,1996\n5e5,2.2e5,1,1500,1996\n")});
  const std::vector<ResultColumn>& columns = response.tables.at("predictions");
  const double slope = row_in(read_json(stored / "summary.json")["estimates"], "tuned", "age")["estimate"];
  CHECK_THAT(columns[1].numbers[1] - columns[1].numbers[0], WithinRel(slope, 1e-12));
  CHECK_THAT(columns[2].numbers[0], WithinAbs(std::log(120'000), 0.7));
}

}  // namespace bml::test
