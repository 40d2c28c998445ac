// Prints how the default fit does on placebos of real maps. docs/studies.md names the files that the folder must hold.
// usage: bml_bench_placebos FOLDER [DRAWS]
#include <array>
#include <cstdio>
#include <exception>

#include <fmt/format.h>

#include "placebos.hpp"

namespace bml::placebos {
namespace {

struct Source {
  const char* name;
  const char* data;
  const char* formula;
  // A map that is no host only gives its residuals.
  bool is_host = true;
};

constexpr std::array sources{
    Source{"lucas", R"("file": "lucas.csv", "coordinates": ["east", "north"])",
           "log(price) ~ age + log(TLA) + log(lotsize) + baths"},
    Source{"california", R"("file": "california.csv.gz", "coordinates": ["longitude", "latitude"], "geographic": true)",
           "log(median_house_value) ~ log(median_income) + housing_median_age + log(total_rooms/households)"},
    Source{"los_angeles", R"("file": "los_angeles.csv.gz", "coordinates": ["utmX", "utmY"])",
           "log(value) ~ log(area) + age + nbaths"},
    Source{"chetty", R"("file": "chetty.csv.gz", "coordinates": ["lon", "lat"], "geographic": true)",
           "am ~ fracblack + gini + fracsm"},
    Source{"satellite", R"("file": "satellite.csv.gz", "coordinates": ["lon", "lat"], "geographic": true)",
           "temp ~ lon + lat", false}};

void print_slopes(const std::vector<std::pair<std::string, Score>>& scores) {
  constexpr const char* line = "{:<12} {:<28} {:>8.1f} {:>7.2f} {:>16.2f} {:>7.1f}\n";
  fmt::print("{:<12} {:<28} {:>8} {:>7} {:>16} {:>7}\n", "map", "slope", "covered", "length", "rmse / pooled's",
             "marked");
  std::vector<std::array<double, 4>> rows;
  for (const auto& [name, found] : scores) {
    for (const SlopeScore& slope : found.slopes) {
      const auto& row = rows.emplace_back(
          std::array{100 * slope.coverage, slope.length, slope.rmse / slope.rmse_of_pooled, 100 * slope.marked});
      fmt::print(line, name, slope.term, row[0], row[1], row[2], row[3]);
    }
  }
  std::array<double, 4> means{};
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < means.size(); ++column)
      means[column] += row[column] / static_cast<double>(rows.size());
  }
  fmt::print(line, "mean", "", means[0], means[1], means[2], means[3]);
}

void print_tests(const std::vector<std::pair<std::string, Score>>& scores) {
  const auto both = [](Rejections shares) {
    return fmt::format("{:.1f} ({:.1f})", 100 * shares.joint, 100 * shares.bonferroni);
  };
  constexpr const char* line = "{:<12} {:>12} {:>12} {:>12} {:>24}\n";
  fmt::print("\nRejections by the joint test (and by Bonferroni's)\n");
  fmt::print(line, "map", "no slope", "one slope", "all slopes", "covariance / own width");
  for (const auto& [name, found] : scores) {
    fmt::print(line, name, both(found.with_no_slope), both(found.with_one_slope), both(found.with_all_slopes),
               fmt::format("{:.2f} to {:.2f}", found.covariance_over_own.first, found.covariance_over_own.second));
  }
}

void run_benchmark(const Path& folder, std::size_t draws) {
  constexpr std::size_t most_rows = 12'000;
  std::vector<Map> maps;
  maps.reserve(sources.size());
  for (const Source& source : sources)
    maps.push_back(Map::read(
        fmt::format(R"({{"data": {{{}}}, "model": {{"formula": "{}"}}}})", source.data, source.formula), folder));
  std::vector<std::pair<std::string, Score>> scores;
  for (std::size_t index = 0; index < maps.size(); ++index) {
    if (!sources[index].is_host) continue;
    const StreamKey key = StreamKey(1).with(sources[index].name);
    const Map host = maps[index].sample(most_rows, key.with("rows"));
    std::vector<const Map*> donors;
    for (const Map& map : maps) {
      if (&map != &maps[index] && map.size() >= host.size()) donors.push_back(&map);
    }
    scores.emplace_back(sources[index].name, score(host, Responses(host, donors, key.with("responses")), draws));
  }
  print_slopes(scores);
  print_tests(scores);
}

}  // namespace
}  // namespace bml::placebos

int main(int argc, char** argv) {
  if (argc < 2 || argc > 3) {
    std::fputs("usage: bml_bench_placebos FOLDER [DRAWS]\n", stderr);
    return 2;
  }
  try {
    bml::placebos::run_benchmark(argv[1], argc == 3 ? std::stoul(argv[2]) : 1000);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 2;
  }
}
