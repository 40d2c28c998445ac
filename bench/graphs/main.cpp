// Prints the table of data without coordinates in docs/studies.md.
#include <cstdio>

#include <fmt/format.h>

#include "graphs.hpp"

namespace bml::graphs {
namespace {

void print_table(std::size_t replications) {
  std::puts("| Graph | Range | `adaptive` | Jackknife | `adaptive` with coordinates |\n|---|---|---|---|---|");
  const auto cell = [](Score own) { return fmt::format("{:.1f} ({:.2f})", 100 * own.coverage, own.length); };
  for (Design design :
       {Design{"5 nearest"}, Design{"A lattice", Links::lattice}, Design{"30 clusters", Links::clusters},
        Design{"The nearest alone", Links::fragments}, Design{"Half are islands", Links::half_islands},
        Design{"With 125 random links", Links::shortcuts}, Design{"Random links alone", Links::network}}) {
    for (const double range : {0.02, 0.1}) {
      design.range = range;
      const Scores scores = score(design, replications);
      fmt::print("| {} | {} | {} | {} | {} |\n", design.name,
                 design.links == Links::network ? "SEM" : fmt::to_string(range), cell(scores.adaptive),
                 cell(scores.jackknife), cell(scores.with_coordinates));
      if (design.links == Links::network) break;
    }
  }
}

}  // namespace
}  // namespace bml::graphs

int main(int argc, char** argv) {
  try {
    bml::graphs::print_table(argc > 1 ? std::stoul(argv[1]) : 2000);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 2;
  }
}
