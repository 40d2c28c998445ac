#include <numeric>
#include <sstream>

#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/program.hpp"

namespace bml::test {

TEST_CASE("The same rows in another order give the same bytes") {
  const TemporaryFolder folder;
  std::istringstream text(example_csv(900));
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line);) lines.push_back(line + "\n");
  folder.write(
      "fit.json",
      R"({"data": {"file": "data.csv", "id": "id", "coordinates": ["east", "north"]}, "model": {"formula": "y ~ ."},
                               "export": {"codings": 2, "residuals": true}})");
  for (const char* out : {"sorted", "shuffled"}) {
    folder.write("data.csv", std::accumulate(lines.begin(), lines.end(), std::string()));
    REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", out}).status == 0);
    RandomStream(StreamKey(1)).shuffle(std::span(lines).subspan(1));
  }
  CHECK(result_checksums(folder / "sorted") == result_checksums(folder / "shuffled"));
}

TEST_CASE("Users' text stays text in every output") {
  const TemporaryFolder folder;
  std::string csv = "id,east,north,y,=1+1,<script>,psi,caf\xE9\n";
  const std::vector<double> values = normal_values(5000, 1);
  for (std::size_t row = 0; row < 500; ++row) {
    csv += "=A" + std::to_string(row);
    for (std::size_t column = 0; column < 7; ++column) csv += "," + std::to_string(values[7 * row + column]);
    csv += "\n";
  }
  folder.write("data.csv", csv);
  folder.write(
      "fit.json",
      R"({"data": {"file": "data.csv", "id": "id", "coordinates": ["east", "north"]}, "model": {"formula": "y ~ ."},
                               "export": {"codings": 1, "residuals": true}})");
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "out"}).status == 0);
  const Json estimates = read_json(folder / "out/summary.json")["estimates"];
  const std::vector<std::string> terms{"(Intercept)", "`=1+1`", "`<script>`", "`psi`", "café", "sigma2", "psi"};
  for (std::size_t term = 0; term < terms.size(); ++term) CHECK(estimates[term]["term"] == terms[term]);
  CHECK(read_csv(folder / "out/residuals.csv").at(0).at("id") == "'=A0");
  CHECK(run_bml(folder, {"fit", "fit.json", "--out", "again", "--set", "codings.file=out/pairs.csv"}).status == 0);
}

TEST_CASE("bml init knows coordinates by many names, and proposes a response that the family takes") {
  const auto [east, north] = GENERATE(table<std::string, std::string>(
      {{"LONGITUD", "LATITUD"}, {"_CX", "_CY"}, {"longi", "lati"}, {"x_c", "y_c"}, {"Longitudine", "Latitudine"}}));
  const TemporaryFolder folder;
  std::string csv = fmt::format("x,y,{},{},size,sold,visits\n", north, east);
  for (int row = 0; row < 100; ++row) {
    csv += fmt::format("{},{},40.{},3.{},{}.5,{},{}\n", 70 * (row % 10) + row / 10, 90 * (row / 10) + row % 10,
                       row / 10, row % 10, row * row % 17, row * row % 7 % 2, row * row % 13);
  }
  folder.write("d.csv", csv);
  for (const auto& [family, response] :
       {std::pair{"gaussian", "size ~"}, {"logit", "sold ~"}, {"poisson", "visits ~"}}) {
    const Json config =
        parse_json(run_bml(folder, {"init", "d.csv", "--set", fmt::format("model.family={}", family)}).out);
    CHECK(config["data"]["coordinates"] == Json::array({east, north}));
    CHECK(config["model"]["formula"].get<std::string>().starts_with(response));
  }
}

TEST_CASE("bml init reads degrees by the decimal mark that other columns prove") {
  const TemporaryFolder folder;
  std::string csv = "lon;lat;y;x\n";
  for (int row = 0; row < 60; ++row)
    csv += fmt::format("10.{};45.{};{}.5;{}.25\n", 101 + row % 8, 101 + row / 8, row * row % 11, row % 7);
  folder.write("degrees.csv", csv);
  CHECK_THAT(run_bml(folder, {"init", "degrees.csv"}).out, Contains(R"("geographic": true)"));
}

TEST_CASE("bml init prints a config that runs as it is") {
  const TemporaryFolder folder;
  std::string awkward = "Sales\n\nparcel id;Latitude;Longitude;ones;floor area;twice;price;note\n";
  for (int row = 0; row < 99; ++row) {
    const std::string area = std::to_string(50 + row * row % 41);
    for (const std::string& cell :
         {"0" + std::to_string(row), "50," + std::to_string(row % 10), "8," + std::to_string(row / 10),
          std::string("1"), area, area, std::to_string(row * 37 % 23)}) {
      awkward += cell + ";";
    }
    awkward += "ok\n";
  }
  const auto [file, expected] = GENERATE_REF(table<std::string, std::string>(
      {{source_path("configs/data/lucas.csv").string(),
        R"(["id",["east","north"],false,"price ~ age + TLA + lotsize + rooms + beds + baths"])"},
       {source_path("configs/data/columbus.csv").string(), R"(["POLYID",["X","Y"],false,"CRIME ~ INC + HOVAL"])"},
       {"awkward.csv", R"(["parcel id",["Longitude","Latitude"],true,"price ~ `floor area`"])"}}));
  folder.write("awkward.csv", awkward);
  const Outcome outcome = run_bml(folder, {"init", file});
  REQUIRE(outcome.status == 0);
  CHECK_THAT(outcome.out, Contains("// The number of codings."));
  const Json config = read_json(folder.write("configs/fit.json", outcome.out));
  CHECK(Json::array({config["data"]["id"], config["data"]["coordinates"], config["data"]["geographic"],
                     config["model"]["formula"]})
            .dump() == expected);
  CHECK(run_bml(folder, {"fit", "configs/fit.json"}).status == 0);
}

TEST_CASE("bml check reports the work, finds faults, and writes nothing") {
  const TemporaryFolder folder;
  const std::string lucas = source_path("configs/lucas.json");
  const Outcome outcome = run_bml(folder, {"check", lucas});
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.out, Contains("\"bootstrap_draws\": 1999") && Contains("25,357") && Contains("share 0.5") &&
                              Contains("memory"));
  CHECK_THAT(run_bml(folder, {"check", lucas, "--set", "model.formula=price ~ agee"}).err,
             Contains(R"(Did you mean "age"?)"));
  CHECK_THAT(run_bml(folder, {"check", lucas, "--set", "model.formula=price ~ age + I(2 * age)"}).err,
             Contains("aliased"));
  for (const auto& study : std::filesystem::directory_iterator(source_path("configs/studies"))) {
    CHECK_THAT(run_bml(folder, {"check", study.path()}).out, Contains("coding fits"));
  }
  CHECK_THAT(
      run_bml(folder, {"check", source_path("configs/studies/paper.json"), "--set", "model.formula=y ~ log(x1)"}).err,
      Contains("undefined"));
  CHECK(is_empty(folder.path()));
}

TEST_CASE("Work beyond the memory is refused with the figure") {
  const TemporaryFolder folder;
  const Outcome outcome = run_bml(
      folder,
      {"fit", source_path("configs/lucas.json"), "--set", "model.formula=price ~ factor(zone) * wall * factor(syear)"},
      "ulimit -v 500000");
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, Contains("of memory, and 512 MB is available"));
}

}  // namespace bml::test
