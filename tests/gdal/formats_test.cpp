#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/columbus_folder.hpp"
#include "support/input_case.hpp"
#include "support/program.hpp"

namespace bml::test {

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

TEST_CASE("Typed dates filter as ISO text, and typed text of digits needs a choice") {
  const ColumbusFolder folder;
  const std::string file = GENERATE("d.gpkg", "d.shp", "d.geojson", "d.xlsx");
  std::string csv = "POLYID,e,n,CRIME,INC,day\n";
  for (int row = 0; row < 60; ++row)
    csv += fmt::format("{},{},{},{},0{},2020-{:02}-15\n", row, row % 8, row / 8, row * row % 11, row % 7, 1 + row % 12);
  folder.write("d.csv", csv);
  folder.write("d.csvt", std::string("Integer,CoordX,CoordY,Real,String,") + GENERATE("Date", "DateTime"));
  folder.convert(file + " d.csv");
  std::vector<std::string> settings{"data.file=" + file, R"(data.coordinates=["e", "n"])",
                                    "data.filter=day <= '2020-04-15'", "model.formula=CRIME ~ INC"};
  CHECK((folder.fit(settings).err.find("write factor(INC)") != std::string::npos) == (file != "d.xlsx"));
  settings.back() = "model.formula=CRIME ~ as.numeric(INC)";
  CHECK(folder.summary(settings)["counts"]["rows_used"] == 20);
}

TEST_CASE("A CSV file loads no GDAL") {
  const ColumbusFolder folder;
  const auto libraries = [&](const std::string& file) {
    return run_bml(folder, {"init", file}, "export LD_DEBUG=files").err;
  };
  CHECK_THAT(libraries("columbus.shp"), Contains("libgdal"));
  CHECK_THAT(libraries("columbus.csv"), !Contains("libgdal"));
}

TEST_CASE("A shapefile without its table, or with fewer records than shapes, is refused with the cause") {
  CHECK_THAT(InputCase("missing-dbf").outcome.err, Contains("d.dbf, which holds the columns, is missing"));
  const ColumbusFolder folder;
  folder.convert("-limit 40 fewer.shp columbus.shp");
  folder.write("columbus.dbf", read_bytes(folder / "fewer.dbf"));
  CHECK_THAT(folder.fit({}).err, Contains("49 shapes, but columbus.dbf has 40 records"));
}

TEST_CASE("Degrees without a reference system stop a fit, grads are converted, and feet are named") {
  CHECK_THAT(InputCase("degrees-without-prj").outcome.err,
             Contains("no reference system") && Contains("data.geographic"));
  const InputCase settled("degrees-without-prj", "data.geographic=true");
  CHECK_THAT(settled.outcome.err, !Contains("no reference system"));
  CHECK(settled.summary()["counts"]["edges"] == 354);

  const ColumbusFolder folder;
  folder.convert("-a_srs EPSG:4275 degrees.gpkg columbus.shp");
  folder.convert("-t_srs EPSG:4807 grads.gpkg degrees.gpkg");
  const auto width = [&](const std::string& file) -> double {
    return folder.summary({"data.file=" + file})["diagnostics"]["block_sensitivity"][1]["width"];
  };
  CHECK_THAT(width("grads.gpkg"), WithinRel(width("degrees.gpkg"), 1e-6));
  folder.convert("-a_srs EPSG:3735 feet.gpkg columbus.shp");
  CHECK(folder.summary({"data.file=feet.gpkg"})["distance_unit"] == "US survey feet");
  CHECK_THAT(folder.fit({"data.file=feet.gpkg"}).out, Contains("US survey feet wide"));
}

TEST_CASE("Polygons across 180 degrees keep their centroids and their neighbors") {
  // Ten rows of five squares of 2 degrees.
  const ColumbusFolder folder;
  const auto fit_at = [&](int middle, const std::string& type) {
    const auto box = [](int west, int east, int south) {
      return fmt::format("(({0} {2},{1} {2},{1} {3},{0} {3},{0} {2}))", west, east, south, south + 2);
    };
    std::string csv = "WKT,POLYID,CRIME\n";
    for (int cell = 0; cell < 50; ++cell) {
      const int west = middle - 5 + 2 * (cell % 5);
      const int south = 2 * (cell / 5);
      const std::string parts = west > 180    ? box(west - 360, west - 358, south)
                                : west == 179 ? box(179, 180, south) + "," + box(-180, -179, south)
                                              : box(west, west + 2, south);
      csv += fmt::format("\"MULTIPOLYGON({})\",{},{}\n", parts, cell, cell * cell % 13);
    }
    folder.write("cells.csv", csv);
    folder.convert("-overwrite -a_srs EPSG:4326 -oo AUTODETECT_TYPE=YES cells.gpkg cells.csv");
    return folder.summary({"data.file=cells.gpkg", "model.formula=CRIME ~ 1", "neighbors=" + type});
  };
  for (const char* neighbors : {R"({"radius": 230})", R"({"type": "rook"})"}) {
    const Json across = fit_at(180, neighbors);
    CHECK(across["counts"]["edges"] == 85);
    CHECK_THAT(across["diagnostics"]["block_sensitivity"][0]["width"].get<double>(),
               WithinRel(fit_at(20, neighbors)["diagnostics"]["block_sensitivity"][0]["width"].get<double>(), 0.05));
  }
}

TEST_CASE("Polygons in several pieces get a warning") {
  const ColumbusFolder folder;
  CHECK(folder.summary({"neighbors.type=queen"})["counts"]["pieces"] == 1);
  const std::vector<std::string> ends{"neighbors.type=queen", "data.filter=POLYID <= 4 | POLYID %in% c(44, 48, 49)",
                                      "model.formula=CRIME ~ 1"};
  CHECK(folder.summary(ends)["counts"]["pieces"] == 2);
  CHECK_THAT(folder.fit(ends).err, Contains("form 2 pieces"));
}

TEST_CASE("The text NA among a layer's numbers is missing") {
  const ColumbusFolder folder;
  folder.convert("c.gpkg columbus.shp");
  REQUIRE(run_script(folder, R"(ogrinfo c.gpkg -sql "UPDATE columbus SET INC = 'NA' WHERE POLYID = 1")").status == 0);
  std::string table = read_bytes(folder / "columbus.dbf");
  folder.write("columbus.dbf", table.replace(table.find("19.531000"), 9, "       NA"));
  const Json expected =
      folder
          .summary({"data.file=columbus.csv", R"(data.coordinates=["X", "Y"])", "data.filter=POLYID != 1"})["estimates"]
          .back();
  for (const std::string file : {"c.gpkg", "columbus.shp"}) {
    const Json summary = folder.summary({"data.file=" + file});
    CHECK(summary["counts"]["rows_incomplete"] == 1);
    CHECK_THAT(summary["estimates"].back()["estimate"].get<double>(),
               WithinRel(expected["estimate"].get<double>(), 1e-6));
  }
}

TEST_CASE("A layer's text is decoded once") {
  const ColumbusFolder folder;
  std::string csv = "POLYID,e,n,CRIME,town\n";
  for (int row = 0; row < 60; ++row)
    csv += fmt::format("{},{},{},{},{}\n", row, row % 8, row / 8, row * row % 11, row % 2 == 0 ? "Brno" : "Plze\u0148");
  folder.write("d.csv", csv);
  const auto [file, options, encoding] =
      GENERATE(table<std::string, std::string, std::string>({{"d.shp", "-lco ENCODING=CP1250", "windows-1250"},
                                                             {"d.shp", "-lco ENCODING=CP1250", "UTF-8"},
                                                             {"d.shp", "-lco ENCODING=UTF-8", "windows-1250"},
                                                             {"d.gpkg", "", "windows-1250"}}));
  folder.convert(fmt::format("-oo X_POSSIBLE_NAMES=e -oo Y_POSSIBLE_NAMES=n {} {} d.csv", options, file));
  CHECK(folder.summary({"data.file=" + file, "data.encoding=" + encoding,
                        "model.formula=CRIME ~ town"})["estimates"][1]["term"] == "townPlze\u0148");
}

TEST_CASE("A GeoPackage's checksum covers its write-ahead log") {
  const ColumbusFolder folder;
  folder.convert("c.gpkg columbus.shp");
  const auto sum = [&] {
    folder.summary({"data.file=c.gpkg"});
    return read_json(folder / "out/run.json")["inputs"][0]["checksum"];
  };
  const Json before = sum();
  folder.write("c.gpkg-wal", std::string(32, '\0'));
  CHECK(sum() != before);
}

TEST_CASE("A workbook that counts days from 1904 gives the dates that it shows") {
  // Days 1 to 60 of 2020 as dates, and as text that only looks like them.
  const ColumbusFolder folder;
  for (const std::string column : {"day", "text"}) {
    const Json summary = folder.summary({"data.file=" + source_path("tests/reference/dates_1904.xlsx").string(),
                                         R"(data.coordinates=["e", "n"])", "model.formula=CRIME ~ 1",
                                         fmt::format("data.filter={0} >= '2020-02-01' & {0} <= '2020-02-20'", column)});
    CHECK(summary["counts"]["rows_used"] == 20);
  }
}

TEST_CASE("Dates that a workbook stores as ISO text are refused, and not taken for 1905") {
  const ColumbusFolder folder;
  std::vector<std::string> settings{"data.file=" + source_path("tests/reference/dates_iso.xlsx").string(),
                                    R"(data.coordinates=["e", "n"])", "model.formula=CRIME ~ 1"};
  CHECK(folder.summary(settings)["counts"]["rows_used"] == 60);
  settings.emplace_back("data.filter=day <= '2020-02-01'");
  CHECK_THAT(folder.fit(settings).err, Contains("GDAL cannot read"));
}

}  // namespace bml::test
