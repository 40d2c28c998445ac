#include "input/inputs.hpp"
#include "support/catch.hpp"
#include "support/market.hpp"
#include "support/program.hpp"

namespace bml::test {

TEST_CASE("An unbounded interval reaches the files, the tables and the plots") {
  const TemporaryFolder folder;
  folder.write("data.csv", Market(0).csv());
  folder.write("fit.json", R"({"data": {"file": "data.csv", "coordinates": ["east", "north"]},
                               "model": {"formula": "y ~ x1 | price ~ z1"}, "codings": {"count": 20}})");
  const Outcome fitted = run_bml(folder, {"fit", "fit.json", "--out", "out"});
  CHECK_THAT(fitted.out, Contains("-Inf") && Contains("unbounded"));
  CHECK_THAT(fitted.err, Contains("[weak_instruments]"));
  std::size_t rows = 0;
  for (const CsvRow& row : read_csv(folder / "out/estimates.csv")) {
    if (row.at("interval") != "adaptive" || row.at("term") != "price") continue;
    CHECK((row.at("status") == "unbounded" && row.at("lower") == "-Inf" && row.at("upper") == "Inf" &&
           row.at("se").empty()));
    ++rows;
  }
  CHECK(rows == 4);
  const Json row = read_json(folder / "out/summary.json")["estimates"][2];
  CHECK((row["status"] == "unbounded" && row["lower"].is_null() && row["upper"].is_null()));
  CHECK_THAT(run_bml(folder, {"table", "out", "--format", "latex"}).out, Contains("(unbounded)"));
  CHECK_THAT(run_bml(folder, {"table", "out", "--format", "csv"}).out,
             Contains("price,lower,-Inf") && Contains("price,upper,Inf"));
  const std::string page = read_bytes(folder / "out/report.html");
  CHECK_THAT(page, Contains("-Inf") && !Contains("nan,"));
  REQUIRE(run_bml(folder, {"report", "out"}).status == 0);
  CHECK(read_bytes(folder / "out/report.html") == page);
}

}  // namespace bml::test
