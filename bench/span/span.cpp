// Prints the work and the critical path of each stage of a fit, with its tasks cut as for many threads, and the
// speed-up that they predict. By Brent's theorem, p cores take at most span + (work - span) / p. That leaves out the
// memory's bandwidth and the cost of handing out tasks.
// usage: bml_bench_span CONFIG OUT THREADS
#include <cstdio>
#include <string>
#include <vector>

#include "bml/run.hpp"
#include "core/parallel.hpp"
#include "core/span_meter.hpp"

namespace bml {
namespace {

struct Stage {
  std::string name;
  SpanMeter::Times times;
};

std::vector<Stage> stages_of(Request request, std::size_t threads) {
  const SpanMeter meter(threads);
  // Each holds its start, until all have ended.
  std::vector<Stage> stages{{"starting", {}}};
  request.progress = [&](std::string_view stage, std::size_t /*done*/, std::size_t /*total*/) {
    if (stage != stages.back().name) stages.push_back({std::string(stage), meter.times()});
  };
  run(request);
  stages.push_back({"all", meter.times()});
  for (std::size_t index = 0; index + 1 < stages.size(); ++index) {
    const SpanMeter::Times end = stages[index + 1].times;
    stages[index].times = {end.work - stages[index].times.work, end.span - stages[index].times.span};
  }
  return stages;
}

void print_prediction(const Request& request, std::size_t threads) {
  const double alone = stages_of(request, 1).back().times.work;
  const auto predicted = [&](SpanMeter::Times times) {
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
  bml::with_process_threads(1, [&] {
    bml::print_prediction({.command = bml::Command::fit, .config_file = argv[1], .out = argv[2]}, std::stoul(argv[3]));
  });
}
