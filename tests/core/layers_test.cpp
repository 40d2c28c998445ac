#include <fstream>
#include <map>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace bml::test {

TEST_CASE("A module includes only modules on earlier layers") {
  const std::map<std::string, int> layers{{"bml", 0},     {"core", 1},     {"space", 2},    {"data", 3},
                                          {"coding", 4},  {"simulate", 4}, {"estimate", 5}, {"resample", 6},
                                          {"study", 7},   {"plot", 9},     {"config", 8},   {"io", 9},
                                          {"report", 10}, {"gdal", 10},    {"mpi", 10},     {"cli", 11}};
  std::size_t includes = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_path("src"))) {
    if (!entry.is_regular_file()) continue;
    const std::string module = entry.path().parent_path().filename();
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
