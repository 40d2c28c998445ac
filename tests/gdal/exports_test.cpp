// Archives, older workbooks, WKT and ArcGIS tables.
#include "support/columbus_folder.hpp"
#include "support/input_case.hpp"

namespace bml::test {

TEST_CASE("A zipped shapefile, a WKT column and an ArcGIS table give the right graph") {
  const auto [name, edges, slope] = GENERATE(table<std::string, int, double>(
      {{"zipped-shapefile", 358, 2.05772}, {"wkt-column", 180, 1.89386}, {"arcgis-weights", 180, 1.89386}}));
  const InputCase fit(name);
  CHECK(fit.summary()["counts"]["edges"] == edges);
  CHECK_THAT(fit.estimate("ols", "x"), WithinAbs(slope, 5e-6));
}

TEST_CASE("Zips, sheets and WKT give the results of the plain file, also through bml init") {
  const ColumbusFolder folder;
  folder.convert("-oo AUTODETECT_TYPE=YES c.ods columbus.csv");
  folder.convert("-lco GEOMETRY=AS_WKT wkt.csv columbus.shp");
  REQUIRE(run_script(folder,
                     "mkdir maps; cp columbus.{shp,shx,dbf} maps; echo 'About, it' > README.txt\n"
                     "cmake -E tar cf shapes.zip --format=zip maps README.txt; cmake -E tar cf table.zip --format=zip "
                     "columbus.csv README.txt")
              .status == 0);
  const auto [file, plain, setting] = GENERATE(
      table<std::string, std::string, std::string>({{"shapes.zip", "columbus.shp", "neighbors.type=rook"},
                                                    {"wkt.csv", "columbus.shp", "neighbors.type=rook"},
                                                    {"table.zip", "columbus.csv", R"(data.coordinates=["X", "Y"])"},
                                                    {"c.ods", "columbus.csv", R"(data.coordinates=["X", "Y"])"}}));
  CAPTURE(file);
  const auto slope = [&, setting = setting](const std::string& name) -> double {
    return folder.summary({"data.file=" + name, setting})["estimates"][1]["estimate"];
  };
  CHECK_THAT(slope(file), WithinRel(slope(plain), 1e-12));
  folder.write("fit.json", run_bml(folder, {"init", file}).out);
  CHECK(folder.summary({})["counts"]["rows_used"] == 49);
}

TEST_CASE("A zip of several tables needs data.layer, and a damaged one is refused") {
  const ColumbusFolder folder;
  REQUIRE(
      run_script(folder,
                 "cp columbus.csv other.csv; cmake -E tar cf both.zip --format=zip other.csv columbus.{shp,shx,dbf}")
          .status == 0);
  CHECK_THAT(folder.fit({"data.file=both.zip"}).err,
             Contains(R"("columbus.shp", "other.csv")") && Contains("data.layer"));
  CHECK(folder.summary({"data.file=both.zip", "data.layer=columbus"})["counts"]["rows_used"] == 49);
  std::string bytes = read_bytes(folder / "both.zip");
  folder.write("both.zip", bytes.replace(500, 4, "four"));
  CHECK_THAT(folder.fit({"data.file=both.zip", "data.layer=other.csv"}).err, Contains("damaged"));
}

TEST_CASE("A zip is held to the limits of a plain file") {
  const ColumbusFolder folder;
  REQUIRE(
      run_script(folder,
                 "head -c 100000000 /dev/zero | tr '\\0' 1 > long.csv; cmake -E tar cf long.zip --format=zip long.csv")
          .status == 0);
  CHECK_THAT(folder.fit({"data.file=long.zip"}).err, Contains("long.zip/long.csv") && Contains("line"));
}

TEST_CASE("An xls file, and a workbook with a formatted empty cell in its far corner, are read") {
  const ColumbusFolder folder;
  const std::string file = GENERATE("dates.xls", "far_corner.xlsx");
  const Json summary =
      folder.summary({"data.file=" + source_path("tests/reference/" + file).string(), R"(data.coordinates=["e", "n"])",
                      "model.formula=CRIME ~ 1", "data.filter=month(day) == 2"});
  CHECK(summary["counts"]["rows_used"] == 29);
}

TEST_CASE("The ids of GeoJSON features serve as data.id") {
  const ColumbusFolder folder;
  folder.convert("-lco ID_FIELD=POLYID c.geojson columbus.shp");
  const auto slope = [&](const std::vector<std::string>& settings) -> double {
    return folder.summary(settings)["estimates"][1]["estimate"];
  };
  CHECK_THAT(slope({"data.file=c.geojson", "data.id=id", "data.geographic=false", "data.filter=id > 1"}),
             WithinRel(slope({"data.filter=POLYID > 1"}), 1e-9));
}

TEST_CASE("Bad WKT names its line") {
  const ColumbusFolder folder;
  folder.write("t.csv", "POLYID,CRIME,shape\n1,2,POINT (1 2)\n2,3,POINT (2\n3,5,POINT (3 1)\n");
  CHECK_THAT(folder.fit({"data.file=t.csv", "model.formula=CRIME ~ 1"}).err,
             Contains(R"(t.csv, line 3, column "shape")"));
  folder.write("t.csv", "POLYID,CRIME,shape\n1,2,near POINT (1 2)\n2,3,POINT (2 2)\n3,5,POINT (3 1)\n");
  CHECK_THAT(folder.fit({"data.file=t.csv", "model.formula=CRIME ~ 1"}).err,
             Contains(R"(t.csv, line 2, column "shape")"));
}

}  // namespace bml::test
