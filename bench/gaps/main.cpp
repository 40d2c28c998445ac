// Prints the table of docs/prediction.md.
#include <cmath>
#include <cstdio>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "gaps.hpp"

namespace bml::gaps {
namespace {

std::vector<Design> designs() {
  return {{.name = "Ranges of 0.01 and 0.1"},
          {.name = "0.01 and 0.3", .long_range = 0.3},
          {.name = "Stretched by 3", .stretch = 3},
          {.name = "Clustered points", .is_clustered = true},
          {.name = "Twice the slope between regions", .regional_slope = 1},
          {.name = "Mostly noise", .noise = 2},
          {.name = "No field", .field = 0},
          {.name = "500 points", .points = 500, .regional_slope = 1},
          {.name = "Weights on the noise", .noise = 1, .extra = Extra::weighted_noise},
          {.name = "Weights on the whole error", .extra = Extra::weighted_errors},
          {.name = "Scattered groups of 6", .extra = Extra::small_groups},
          {.name = "64 zones, some of them new", .extra = Extra::zones},
          {.name = "The lag, rho 0.6", .field = 0.3, .noise = 1, .extra = Extra::lag},
          {.name = "lag(z)", .extra = Extra::lag_of_z},
          {.name = "2,000 units in 6 periods", .points = 2000, .extra = Extra::panel},
          {.name = "Probit", .noise = 0, .family = Family::probit},
          {.name = "Logit, one in five", .noise = 0, .family = Family::logit},
          {.name = "Poisson", .noise = 0, .family = Family::poisson},
          {.name = "Probit, no field", .field = 0, .noise = 0, .family = Family::probit}};
}

void print_row(const Design& design, std::size_t replications) {
  std::vector<ClassScore> scores = score(design, replications);
  const double length = scores.back().length;
  scores.pop_back();
  std::vector<double> coverages;
  std::vector<double> rmses;
  double largest_error = 0;
  for (const ClassScore& own : scores) {
    coverages.push_back(100 * own.coverage.value);
    rmses.push_back(std::sqrt(own.loss.value));
    largest_error = std::max(largest_error, 100 * own.coverage.error);
  }
  fmt::print("| {} | {:.1f} | {:.1f} | {:.2f} | {:.2f} |\n", design.name, fmt::join(coverages, ", "), largest_error,
             length, fmt::join(rmses, ", "));
  std::fflush(stdout);
}

}  // namespace
}  // namespace bml::gaps

int main(int argc, char** argv) {
  try {
    std::puts(
        "| Design | Covered, by distance | Largest mcse | Length | rmse over least squares |\n|---|---|---|---|---|");
    for (const bml::gaps::Design& design : bml::gaps::designs())
      bml::gaps::print_row(design, argc > 1 ? std::stoul(argv[1]) : 100);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 2;
  }
}
