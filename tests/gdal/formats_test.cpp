#include <cstdlib>

#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace bml::test {
namespace {

struct ColumbusFolder : TemporaryFolder {
  ColumbusFolder() {
    for (const std::string extension : {"shp", "shx", "dbf", "csv"})
      copy(source_path("configs/data/columbus." + extension), path());
    write(
        "fit.json",
        R"({"data": {"file": "columbus.shp", "id": "POLYID"}, "model": {"formula": "CRIME ~ INC + HOVAL"}, "codings": {"count": 20}})");
  }

  void convert(const std::string& arguments) const {
    REQUIRE(std::system(fmt::format("cd '{}' && ogr2ogr {}", path().string(), arguments).c_str()) == 0);
  }

  Outcome fit(const std::vector<std::string>& settings) const {
    std::vector<std::string> words{"fit", "fit.json", "--out", "out"};
    for (const std::string& setting : settings) words.insert(words.end(), {"--set", setting});
    return run_bml(*this, words);
  }

  Json summary(const std::vector<std::string>& settings) const {
    const Outcome outcome = fit(settings);
    INFO(outcome.err);
    REQUIRE(outcome.status == 0);
    return read_json(path() / "out/summary.json");
  }
};

}  // namespace

TEST_CASE("Columbus has 118 queen links and 100 rook links, in every format") {
  const ColumbusFolder folder;
  const std::string file = GENERATE("columbus.shp", "c.gpkg", "c.geojson");
  if (file[1] == '.') folder.convert(file + " columbus.shp");
  CHECK(folder.summary({"data.file=" + file, "data.geographic=false", "neighbors.type=queen"})["counts"]["edges"] ==
        118);
  CHECK(folder.summary({"data.file=" + file, "data.geographic=false", "neighbors.type=rook"})["counts"]["edges"] ==
        100);
  CHECK(folder.summary({"data.file=" + file, "neighbors.type=queen", "data.filter=POLYID != 1"})["counts"]["edges"] ==
        116);
}

TEST_CASE("Points and sheets give the CSV file's results, and degrees are known by their reference system") {
  const ColumbusFolder folder;
  const auto from_csv = [&](const char* geographic) {
    return folder.summary({"data.file=columbus.csv", R"(data.coordinates=["X", "Y"])", geographic})["estimates"];
  };
  const std::string source = " columbus.csv -oo AUTODETECT_TYPE=YES -oo X_POSSIBLE_NAMES=X -oo Y_POSSIBLE_NAMES=Y";
  folder.convert("-a_srs EPSG:4326 degrees.gpkg" + source);
  folder.convert("-a_srs EPSG:2834 plane.shp" + source);
  folder.convert("sheet.xlsx" + source);
  CHECK(folder.summary({"data.file=degrees.gpkg"})["estimates"] == from_csv("data.geographic=true"));
  CHECK(folder.summary({"data.file=plane.shp"})["estimates"] == from_csv("data.geographic=false"));
  CHECK(folder.summary({"data.file=sheet.xlsx", R"(data.coordinates=["X", "Y"])"})["estimates"] ==
        from_csv("data.geographic=false"));
  CHECK_THAT(folder.fit({"data.file=sheet.xlsx"}).err, Contains("no geometry"));

  folder.convert("-update -nln second degrees.gpkg columbus.shp");
  CHECK_THAT(folder.fit({"data.file=degrees.gpkg"}).err, Contains(R"("columbus", "second")") && Contains("data.layer"));
  CHECK(folder.summary({"data.file=degrees.gpkg", "data.layer=second", "neighbors.type=rook"})["counts"]["edges"] ==
        100);
}

TEST_CASE("bml init takes a shapefile's polygons") {
  const ColumbusFolder folder;
  folder.write("fit.json", run_bml(folder, {"init", "columbus.shp"}).out);
  CHECK(folder.summary({})["counts"]["edges"] == 118);
}

TEST_CASE("Faults in a layer name the feature, and other drivers stay closed") {
  const ColumbusFolder folder;
  CHECK_THAT(folder.fit({"model.formula=CRIME ~ log(POLYID - 1)"}).err, Contains("columbus.shp, feature 1, column"));
  folder.write(
      "virtual.gpkg",
      R"(<OGRVRTDataSource><OGRVRTLayer name="columbus"><SrcDataSource>columbus.shp</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>)");
  CHECK(folder.fit({"data.file=virtual.gpkg"}).status == 2);
  const std::string damaged = GENERATE("columbus.dbf", "columbus.shp");
  resize_file(folder / damaged, 5000);
  CHECK(folder.fit({}).status == 2);
}

TEST_CASE("A shapefile's names in capitals serve a formula in small letters") {
  const ColumbusFolder folder;
  CHECK(folder.summary({"model.formula=crime ~ inc + hoval"})["estimates"][1]["estimate"] ==
        folder.summary({})["estimates"][1]["estimate"]);
}

TEST_CASE("Typed dates filter as ISO text, and typed text of digits gets a warning") {
  const ColumbusFolder folder;
  const std::string file = GENERATE("d.gpkg", "d.shp", "d.geojson", "d.xlsx");
  std::string csv = "POLYID,e,n,CRIME,INC,day\n";
  for (int row = 0; row < 60; ++row)
    csv += fmt::format("{},{},{},{},0{},2020-{:02}-15\n", row, row % 8, row / 8, row * row % 11, row % 7, 1 + row % 12);
  folder.write("d.csv", csv);
  folder.write("d.csvt", "Integer,CoordX,CoordY,Real,String,Date");
  folder.convert(file + " d.csv");
  const Json summary = folder.summary({"data.file=" + file, R"(data.coordinates=["e", "n"])",
                                       "model.formula=CRIME ~ INC", "data.filter=day >= '2020-09-01'"});
  CHECK(summary["counts"]["rows_used"] == 20);
  CHECK((summary["warning_codes"][0] == "text_as_numbers") == (file != "d.xlsx"));
}

TEST_CASE("A CSV file loads no GDAL") {
  const ColumbusFolder folder;
  const auto libraries = [&](const std::string& file) {
    return run_bml(folder, {"init", file}, "export LD_DEBUG=files").err;
  };
  CHECK_THAT(libraries("columbus.shp"), Contains("libgdal"));
  CHECK_THAT(libraries("columbus.csv"), !Contains("libgdal"));
}

}  // namespace bml::test
