// What the data settles must be recorded, and doubts must not shut a stored fit.
#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace bml::test {
namespace {

struct DegreesFolder : TemporaryFolder {
  explicit DegreesFolder(const std::string& first_x = "1") {
    std::string csv = "lon,lat,y,x,tract\n";
    for (int row = 0; row < 100; ++row) {
      csv += fmt::format("10.{},60.{},{},{},{}\n", row % 10, row / 10, row * row % 23,
                         row == 0 ? first_x : std::to_string(row % 7),
                         row % 3 == 0   ? "1.1"
                         : row % 3 == 1 ? "1.10"
                                        : "2");
    }
    write("d.csv", csv);
    write("fit.json", R"*({"data": {"file": "d.csv", "coordinates": ["lon", "lat"]}, "codings": {"count": 5},
                          "model": {"formula": "y ~ x + factor(tract)"}})*");
    write("new.csv", "lon,lat,x,tract\n10.33,60.33,2,1.1\n10.33,60.33,2,1.10\n10.33,60.33,-9999,2\n0,0,2,2\n");
  }
};

}  // namespace

TEST_CASE("Degrees are recorded, and new rows are read as the fitted ones were") {
  const DegreesFolder folder;
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "out"}).status == 0);
  CHECK(read_json(folder / "out/config.json")["data"]["geographic"] == true);
  REQUIRE(run_bml(folder, {"predict", "out", "new.csv", "--out", "p.csv"}).status == 0);
  const std::vector<CsvRow> rows = read_csv(folder / "p.csv");
  CHECK(rows[0].at("trend") != rows[1].at("trend"));
  CHECK(rows[1].at("status") == "ok");
  CHECK(rows[2].at("status") == "missing_value");
  CHECK(rows[3].at("status") == "missing_value");
}

TEST_CASE("A stored fit predicts although its data would stop a new one") {
  const DegreesFolder folder("-999");
  for (const char* command : {"fit", "check"}) CHECK(run_bml(folder, {command, "fit.json"}).status == 2);
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "out", "--set", R"(data.missing=["NA"])"}).status == 0);
  Json config = read_json(folder / "out/config.json");
  config["data"]["missing"] = nullptr;
  folder.write("out/config.json", config.dump());
  CHECK(run_bml(folder, {"predict", "out", "new.csv", "--out", "p.csv"}).status == 0);
}

TEST_CASE("A study's layout is in degrees by its names, and is screened like a fit's data") {
  const DegreesFolder folder;
  folder.write("study.json", R"({"design": {"layout": {"type": "file", "file": "d.csv", "coordinates": ["lon", "lat"]}},
                                 "replications": 2, "codings": {"count": 5}})");
  REQUIRE(run_bml(folder, {"study", "study.json", "--out", "out"}).status == 0);
  CHECK(read_json(folder / "out/config.json")["design"]["layout"]["geographic"] == true);
  CHECK(run_bml(folder, {"study", "out/config.json", "--out", "out"}).status == 0);
  folder.write("d.csv", read_bytes(folder / "d.csv") + "0,0,1,1,2\n");
  CHECK_THAT(run_bml(folder, {"study", "study.json", "--out", "other"}).err, Contains("design.layout.filter"));
}

}  // namespace bml::test
