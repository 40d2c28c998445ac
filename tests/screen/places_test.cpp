#include <fmt/format.h>

#include "space/space.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

// Thirty rows near 179.7 east and 41.2 north, and then these.
FitInput load_places(const std::string& last, const std::string& more = "") {
  std::string csv = "east,north,y\n";
  for (int row = 0; row < 30; ++row) csv += fmt::format("179.{},41.{},{}\n", 60 + row, 10 + row * 7 % 30, row);
  return load_table(csv + last, "y ~ 1", more);
}

FitInput load_named(const std::string& rows, const std::string& first, const std::string& second,
                    const Json& geographic = nullptr) {
  const TemporaryFolder folder;
  folder.write("t.csv", fmt::format("{},{},v\n{}", first, second, rows));
  const Json config{{"data", {{"file", "t.csv"}, {"coordinates", {first, second}}, {"geographic", geographic}}},
                    {"model", {{"formula", "v ~ 1"}}},
                    {"neighbors", {{"k", 1}}}};
  return load_fit(config.dump(), folder.path());
}

// A chain of 60 rows along a line. The file's rows are in another order if `step` is not 1.
FitInput load_chain(std::size_t step, const std::string& weights_start, const Json& more) {
  const TemporaryFolder folder;
  std::string csv = "e,n,y,x\n";
  std::string links = weights_start;
  const bool is_gwt = weights_start.starts_with("0 60");
  for (std::size_t row = 0; row < 60; ++row) {
    csv += fmt::format("{},2,{},{}\n", 2 + row * step % 60, row * row % 17, row % 5);
    if (row > 1) links += fmt::format("{} {}{}\n", row - 1, row, is_gwt ? " 1" : "");
  }
  folder.write("t.csv", csv);
  const std::string name = is_gwt ? "w.gwt" : "w.txt";
  folder.write(name, links);
  Json config{{"data", {{"file", "t.csv"}, {"coordinates", {"e", "n"}}}},
              {"model", {{"formula", "y ~ x"}}},
              {"neighbors", {{"file", name}}}};
  config.merge_patch(more);
  return load_fit(config.dump(), folder.path());
}

}  // namespace

TEST_CASE("A far point at (0, 0) or at a code stops a fit, until a filter or data.missing settles it") {
  for (const char* place : {"0,0", "-999,-999", "-9999,41.2", "-3.4e38,-3.4e38", "179.7,0", "9999,9999"}) {
    for (const char* more : {"", R"(, "geographic": true)"})
      CHECK_THAT(refusal([&] { load_places(fmt::format("{},1\n", place), more); }), Contains("on line 32"));
  }
  CHECK_THAT(refusal([] { load_places("0,0,1\n-999,-999,1\n"); }), Contains("2 rows") && Contains("east != 0"));
  CHECK(load_places("0,0,1\n", R"(, "filter": "east != 0")").warnings.empty());
  CHECK(load_places("-999,-999,1\n", R"(, "missing": -999)").graph.size() == 30);
  CHECK_THAT(warning(load_places("0,0,1\n", R"(, "missing": ["NA"])").warnings, "stray_location"), Contains("(0, 0)"));
  for (const std::string rows : {"0,5,1\n0,0,2\n5,5,3\n", "3,5,1\n0,0,2\n95,80,3\n"})
    CHECK(load_table("east,north,y\n" + rows, "y ~ 1").warnings.empty());
}

TEST_CASE("Any other point far beyond the map gets a warning with its line") {
  const auto said = [](const std::string& last, const std::string& more = "") {
    return warning(load_places(last, more).warnings, "stray_location");
  };
  CHECK_THAT(said("179.7,-41.2,1\n179.8,-41.2,1\n", R"(, "geographic": true)"), Contains("from line 32"));
  CHECK(said("170,50,1\n").empty());
  CHECK(said("-179.9,41.2,1\n", R"(, "geographic": true)").empty());
}

TEST_CASE("Coordinates are degrees where their names and values both fit") {
  const auto is_on_globe = [](const FitInput& input) {
    CHECK(input.warnings.empty());
    return Space::of(input.graph).locations.geographic();
  };
  const std::string degrees = "120,30,1\n121,31,2\n";
  CHECK(is_on_globe(load_named(degrees, "lon", "lat")));
  CHECK(is_on_globe(load_named(degrees, "pickupLongitude", "pickupLatitude")));
  CHECK_FALSE(is_on_globe(load_named(degrees, "lon", "lat", false)));
  CHECK_FALSE(is_on_globe(load_named(degrees, "a", "b")));
  CHECK_FALSE(is_on_globe(load_named("280,400,1\n5255,310,2\n", "long", "lat")));
  CHECK_THAT(refusal([] { load_named("30,20,1\n31,21,2\n", "lat", "lon"); }), Contains("swapped"));
  CHECK_THAT(refusal([] { load_named("30,120,1\n31,121,2\n", "lon", "lat"); }), Contains("swapped"));
}

TEST_CASE("A last row named Total stops a fit until the filter tests its column") {
  const std::string csv = "brand,east,north,y\nAral,1,1,3\nShell,2,2,4\nTotal,5,7,9\n";
  CHECK_THAT(refusal([&] { load_table(csv, "y ~ 1"); }), Contains("line 4") && Contains("!is.na(brand)"));
  CHECK(load_table(csv, "y ~ 1", R"(, "filter": "brand != 'Total'")").graph.size() == 2);
  CHECK(load_table(csv, "y ~ 1", R"*(, "filter": "!is.na(brand)")*").graph.size() == 3);
}

TEST_CASE("Row numbers that link rows at random stop a fit, and near links support them") {
  const std::string gwt = "0 60 layer KEY\n0 1 1\n";
  CHECK(load_chain(1, gwt, Json::object()).warnings.empty());
  CHECK_THAT(refusal([&] { load_chain(23, gwt, Json::object()); }), Contains("no nearer") && Contains("neighbors.id"));
  CHECK(load_chain(23, gwt, {{"neighbors", {{"id", false}}}}).graph.edge_count() == 59);
  CHECK_THAT(refusal([&] { load_chain(1, gwt, {{"data", {{"coordinates", nullptr}}}}); }), Contains(R"("KEY")"));
}

TEST_CASE("Coordinates tell a first link 0,1 from a header") {
  CHECK(load_chain(1, "0 1\n", Json::object()).graph.edge_count() == 59);
}

TEST_CASE("A model with lags must say what to do with one-way links") {
  const std::string links = "from to\n0 1\n1 0\n";
  CHECK(load_chain(1, links, Json::object()).warnings.empty());
  for (Json more : {Json{{"model", {{"formula", "y ~ lag(x)"}}}}, Json{{"model", {{"spatial_lag", true}}}}}) {
    CHECK_THAT(refusal([&] { load_chain(1, links, more); }), Contains("neighbors.directed"));
    more["neighbors"]["directed"] = false;
    CHECK(load_chain(1, links, more).warnings.empty());
  }
}

TEST_CASE("A panel without coordinates is no cross-section") {
  const TemporaryFolder folder;
  std::string csv = "state,year,y\n";
  std::string links = "from,to\n";
  for (int row = 0; row < 30; ++row) {
    csv += fmt::format("s{},{},{}.5\n", row % 10, 2000 + row / 10, row * row % 17);
    if (row > 0) links += fmt::format("{},{}\n", row - 1, row);
  }
  folder.write("t.csv", csv);
  folder.write("w.csv", links);
  Json config{{"data", {{"file", "t.csv"}}}, {"model", {{"formula", "y ~ 1"}}}, {"neighbors", {{"file", "w.csv"}}}};
  CHECK_THAT(refusal([&] { load_fit(config.dump(), folder.path()); }),
             Contains(R"({"unit": "state", "time": "year"})"));
  config["inference"]["blocks"]["column"] = "state";
  CHECK(load_fit(config.dump(), folder.path()).warnings.empty());
}

}  // namespace bml::test
