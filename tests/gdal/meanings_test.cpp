// Files that GDAL reads without an error, but not as they were meant.
#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/columbus_folder.hpp"
#include "support/input_case.hpp"

namespace bml::test {
namespace {

// Writes d.csv: 60 points about 110 m apart near Oslo, with a column `code` that takes these values in turn.
void write_oslo(const ColumbusFolder& folder, const std::vector<std::string>& codes, const std::string& type) {
  std::string csv = "POLYID,e,n,CRIME,INC,HOVAL,code\n";
  for (std::size_t row = 0; row < 60; ++row) {
    csv += fmt::format("{},10.{},59.{},{},{},{},{}\n", row + 1, 700 + 2 * (row % 8), 900 + row / 8, row * row % 11,
                       row % 7, row * row % 13, codes[row % codes.size()]);
  }
  folder.write("d.csv", csv);
  folder.write("d.csvt", "Integer,CoordX,CoordY,Real,Real,Real," + type);
}

}  // namespace

TEST_CASE("A radius in Web Mercator is one on the ground") {
  const ColumbusFolder folder;
  write_oslo(folder, {"a"}, "String");
  folder.convert("-s_srs EPSG:4326 -t_srs EPSG:32632 utm.gpkg d.csv");
  folder.convert(fmt::format("-t_srs {} far.gpkg utm.gpkg", GENERATE("EPSG:3857", "EPSG:4087")));
  const Json expected = folder.summary({"data.file=utm.gpkg", "neighbors.radius=130"});
  CHECK(expected["distance_unit"] == "m");
  CHECK(folder.summary({"data.file=far.gpkg", "neighbors.radius=130"})["counts"]["edges"] ==
        expected["counts"]["edges"]);
  const Json resolved = read_json(folder / "out/config.json");
  CHECK(resolved["data"]["geographic"] == true);
  CHECK(resolved["neighbors"]["radius"] == 0.13);
  CHECK(run_bml(folder, {"predict", "out", "far.gpkg", "--out", "p.csv"}).status == 0);
  CHECK(folder.summary({"data.file=far.gpkg", "neighbors.radius=300", "data.geographic=false"})["distance_unit"] ==
        "m");
}

TEST_CASE("New rows in another reference system are transformed to the fit's") {
  const InputCase fit("predict-other-crs");
  const auto distance_in = [&](const std::string& file) {
    REQUIRE(run_bml(fit, {"predict", "out", source_path("tests/reference/cases/predict-other-crs/" + file), "--out",
                          "p.csv"})
                .status == 0);
    return std::stod(read_csv(fit / "p.csv").at(1).at("distance"));
  };
  // The two files' numbers are about 200 m apart.
  CHECK_THAT(distance_in("nad27.geojson"), WithinAbs(distance_in("same.geojson"), 5));
}

TEST_CASE("Codes keep their spelling, however long they are and whatever they look like") {
  const ColumbusFolder folder;
  const std::string formula = "model.formula=CRIME ~ INC + factor(code)";
  write_oslo(folder, {"10-02-01", "10-2-1", "11-03-04"}, "String");
  folder.convert("d.geojson d.csv");
  CHECK_THAT(folder.summary({"data.file=d.geojson", formula})["estimates"].dump(), Contains("factor(code)10-2-1"));

  write_oslo(folder, {"98765432109876543211", "98765432109876543212", "98765432109876543213"}, "String(20)");
  folder.convert("-a_srs EPSG:4326 d.shp d.csv");
  std::string table = read_bytes(folder / "d.dbf");
  table[table.find("code") + 11] = 'N';
  folder.write("d.dbf", table);
  CHECK_THAT(folder.summary({"data.file=d.shp", formula})["estimates"].dump(), Contains("code)98765432109876543213"));
}

TEST_CASE("A code for missing is found in a field of 32-bit floats") {
  const ColumbusFolder folder;
  write_oslo(folder, {"0.1", "-99.9", "0.7"}, "Real(Float32)");
  folder.convert("-a_srs EPSG:4326 d.gpkg d.csv");
  CHECK(folder.summary(
            {"data.file=d.gpkg", "model.formula=CRIME ~ code", "data.missing=-99.9"})["counts"]["rows_used"] == 40);
}

TEST_CASE("A zip or a workbook may have a brace in its name") {
  const ColumbusFolder folder;
  const std::string file = GENERATE("c.shp.zip", "c.xlsx", "c.ods");
  folder.convert(file + " columbus.shp");
  std::filesystem::rename(folder / file, folder / ("a}" + file));
  CHECK(folder.summary({"data.file=a}" + file, R"(data.coordinates=["X", "Y"])"})["counts"]["rows_used"] == 49);
}

TEST_CASE("Weights are read from a workbook, as a matrix or as links") {
  const ColumbusFolder folder;
  std::string links = "from,to\n";
  std::string matrix;
  for (int row = 0; row <= 49; ++row) {
    if (row > 1) links += fmt::format("{},{}\n", row - 1, row);
    for (int column = 1; column <= 49; ++column) {
      matrix += row == 0 ? fmt::format("V{}", column) : std::abs(row - column) == 1 ? "1" : "0";
      matrix += column == 49 ? '\n' : ',';
    }
  }
  folder.write("w.csv", GENERATE(false, true) ? links : matrix);
  folder.convert("w.xlsx w.csv");
  CHECK(folder.summary({"neighbors.file=w.xlsx", "neighbors.id=false"})["counts"]["edges"] == 48);
}

}  // namespace bml::test
