// The inputs in tests/reference/cases, each of which can be misread without an error.
#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/fit_folder.hpp"
#include "support/input_case.hpp"

namespace bml::test {

TEST_CASE("Links are joined on the column that the header names, whatever data.id is") {
  const InputCase fit("id-overrides-header");
  CHECK_THAT(fit.outcome.err, Contains(R"(joined on the column "POLY_ID")"));
  CHECK_THAT(fit.estimate("pooled", "psi"), WithinAbs(0.3904, 5e-5));
}

TEST_CASE("Without coordinates, a column that holds the row numbers in another order needs neighbors.id") {
  for (const char* setting : {"seed=1", "data.id=id"})
    CHECK_THAT(InputCase("row-order-unchecked", setting).outcome.err, Contains("error:") && Contains("neighbors.id"));
  CHECK_THAT(InputCase("row-order-unchecked", "neighbors.id=id").estimate("pooled", "psi"), WithinAbs(0.3718, 5e-5));
}

TEST_CASE("Dates with month names, codes for missing and a total of rates give R's least squares") {
  const auto [name, setting, rows, slope] =
      GENERATE(table<std::string, std::string, int, double>({{"date-month-name", "seed=1", 48, 1.82477},
                                                             {"missing-code", "data.missing=-9999", 97, 2.051868},
                                                             {"total-row-of-rates", "seed=1", 100, 1.89386}}));
  const InputCase fit(name, setting);
  CHECK(fit.summary()["counts"]["rows_used"] == rows);
  CHECK_THAT(fit.estimate("ols", "x"), WithinAbs(slope, 5e-6));
}

TEST_CASE("Matrices, padded ids, further units and one file for all years give the right graph") {
  const auto [name, rows, edges, slope, remark] = GENERATE(table<std::string, int, int, double, std::string>(
      {{"square-matrix", 100, 180, 1.89386, ""},
       {"matrix-market", 100, 180, 1.89386, ""},
       {"padded-ids", 100, 180, 1.89386, "zeros in front"},
       {"weights-cover-more-units", 98, 174, 1.945856, "2 units that the data lacks"},
       {"panel-with-weights", 300, 180, 1.93451, "fitted as a panel"}}));
  const InputCase fit(name);
  CHECK_THAT(fit.outcome.out + fit.outcome.err, Contains(remark));
  CHECK(fit.summary()["counts"]["rows_used"] == rows);
  CHECK(fit.summary()["counts"]["edges"] == edges);
  CHECK_THAT(fit.estimate("ols", "x"), WithinAbs(slope, 5e-6));
}

TEST_CASE("bml init takes centroids as coordinates, and an area code as the id") {
  const TemporaryFolder folder;
  const Json config =
      parse_json(run_bml(folder, {"init", source_path("tests/reference/cases/init-guesses/d.csv")}).out);
  CHECK(config["data"]["id"] == "AREAKEY");
  CHECK(config["data"]["coordinates"] == Json{"X_CENTROID", "Y_CENTROID"});
  CHECK(config["model"]["formula"] == "rate ~ income");
}

TEST_CASE("Files of R and Parquet files get the lines that convert them") {
  const TemporaryFolder folder;
  const auto [name, line] = GENERATE(
      table<std::string, std::string>({{"d.RData", "load("}, {"d.rds", "readRDS("}, {"d.parquet", "read_parquet("}}));
  folder.write(name, "any bytes");
  CHECK_THAT(run_bml(folder, {"init", name}).err, Contains(line));
}

TEST_CASE("A code for missing and a radius that links all rows are named with their keys") {
  CHECK_THAT(InputCase("missing-code").outcome.err, Contains("-9999 in 3 rows") && Contains("data.missing"));
  CHECK_THAT(InputCase("radius-too-wide").outcome.err,
             Contains("Nearly every row") && Contains("neighbors.radius") && !Contains("raise codings.pairs"));
}

TEST_CASE("Where rows repeat by period, the advice names the period's column") {
  const FitFolder folder;
  const bool has_period = GENERATE(true, false);
  std::string csv = "id,east,north,x1,x2,y,year\n";
  for (int row = 0; row < 600; ++row)
    csv += fmt::format("{},{},{},{},{},{},{}\n", row, row / 10 % 8, row / 80, row % 7, row * row % 101, row * row % 103,
                       has_period ? 1990 + row % 10 : 1990);
  folder.write("data.csv", csv);
  const std::string said = run_bml(folder, {"fit", "fit.json"}).err;
  CHECK_THAT(said,
             Contains(has_period ? R"(set data.panel, or neighbors.within to "year")" : "neighbors.min_distance") &&
                 !Contains(has_period ? "min_distance" : "neighbors.within"));
}

}  // namespace bml::test
