#include <fstream>
#include <map>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace bml::test {

TEST_CASE("A module includes only modules on earlier layers") {
  const std::vector<std::string> order{
      "bml",       "system",    "simd",    "core",       "math",     "linalg",   "space",      "neighbors",
      "partition", "lag",       "table",   "formula",    "absorb",   "model",    "frame",      "coding",
      "plan",      "interval",  "pairs",   "likelihood", "family",   "effects",  "simulate",   "sample",
      "estimator", "influence", "method",  "scales",     "diagnose", "analysis", "study",      "config",
      "input",     "csv",       "read",    "weights",    "screen",   "prepare",  "scenarios",  "krige",
      "newdata",   "predict",   "placebo", "kernels",    "summary",  "store",    "checkpoint", "plot",
      "typeset",   "report",    "page",    "run",        "gdal",     "readstat", "mpi",        "cli"};
  std::map<std::string, std::size_t> layers;
  for (const std::string& module : order) layers.emplace(module, layers.size());
  std::size_t includes = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_path("src"))) {
    if (!entry.is_regular_file()) continue;
    const std::string module = entry.path().parent_path().filename().string();
    std::ifstream file(entry.path());
    for (std::string line; std::getline(file, line);) {
      CAPTURE(entry.path(), line);
      if (line.starts_with("#include <nlohmann")) CHECK(layers.at(module) >= layers.at("config"));
      if (!line.starts_with("#include \"")) continue;
      const std::string used = line.substr(10, line.find('/') - 10);
      CHECK((used == module || layers.at(used) < layers.at(module)));
      ++includes;
    }
  }
  CHECK(includes > 100);
}

}  // namespace bml::test
