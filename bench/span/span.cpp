// Prints the work and the critical path of each stage of a fit, with its tasks cut as for many threads, and the
// speed-up that they predict. By Brent's theorem, p cores take at most span + (work - span) / p. That leaves out the
// memory's bandwidth and the cost of handing out tasks.
// usage: bml_bench_span CONFIG OUT THREADS
#include <cstdio>
#include <string>
#include <vector>

#include <oneapi/tbb/global_control.h>

#include "bml/run.hpp"
#include "timed_loops.hpp"

namespace bml {
namespace {

struct Stage {
  std::string name;
  WorkAndSpan times;
};

std::vector<Stage> stages_of(Request request, std::size_t threads) {
  start_timing(threads);
  // Each holds its start, until all have ended.
  std::vector<Stage> stages{{"starting", {}}};
  request.progress = [&](std::string_view stage, std::size_t /*done*/, std::size_t /*total*/) {
    if (stage != stages.back().name) stages.push_back({std::string(stage), times_so_far()});
  };
  run(request);
  stages.push_back({"all", times_so_far()});
  for (std::size_t index = 0; index + 1 < stages.size(); ++index) {
    const WorkAndSpan end = stages[index + 1].times;
    stages[index].times = {end.work - stages[index].times.work, end.span - stages[index].times.span};
  }
  return stages;
}

void print_prediction(const Request& request, std::size_t threads) {
  const double alone = stages_of(request, 1).back().times.work;
  const auto predicted = [&](WorkAndSpan times) {
    return times.span + (times.work - times.span) / static_cast<double>(threads);
  };
  const std::vector<Stage> stages = stages_of(request, threads);
  std::printf("%-12s %8s %8s %10s %14s\n", "stage", "work", "span", "work/span", "predicted (s)");
  for (const auto& [name, times] : stages)
    std::printf("%-12s %8.3f %8.3f %10.1f %14.3f\n", name.c_str(), times.work, times.span, times.work / times.span,
                predicted(times));
  std::printf("Predicted speed-up on %zu cores, over %.3f s on one: %.1f\n", threads, alone,
              alone / predicted(stages.back().times));
}

}  // namespace
}  // namespace bml

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  // Sorts go to oneTBB directly.
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  bml::print_prediction({.command = bml::Command::fit, .config_file = argv[1], .out = argv[2]}, std::stoul(argv[3]));
}
