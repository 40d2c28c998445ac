#pragma once

#include <cstdlib>

#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace bml::test {

// A folder with the Columbus shapefile and CSV file, and a config in fit.json.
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

}  // namespace bml::test
