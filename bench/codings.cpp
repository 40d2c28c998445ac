// Prints the milliseconds for one maximal coding with its moments, on 1,000,000 points and one thread: first by one
// shuffled greedy pass a coding, then by bml's sweeps. Both use the same graph, order in memory and moment kernel.
#include "coding/codings.hpp"

#include <algorithm>
#include <chrono>
#include <cstdio>

#include "coding/schemes.hpp"
#include "core/parallel.hpp"
#include "estimate/moments.hpp"

namespace bml {
namespace {

class MomentSink final : public CodingSink {
 public:
  explicit MomentSink(const UnitRows& rows) : rows_(rows) {}
  void start(std::size_t codings) override { moments_.assign(codings, Moments(rows_)); }
  void add(std::size_t coding, std::span<const Pair> pairs) override { moments_[coding].add(rows_, pairs); }
  void finish(std::size_t /*coding*/, bool /*is_short*/) override {}

 private:
  const UnitRows& rows_;
  std::vector<Moments> moments_;
};

void greedy_codings(const Space& space, std::size_t count, CodingSink& sink) {
  RandomStream random(StreamKey(2));
  std::vector<Pair> edges = space.edges;
  const Exclusion exclusion(space, {});
  sink.start(count);
  for (std::size_t coding = 0; coding < count; ++coding) {
    random.shuffle(std::span(edges));
    BlockedUnits blocked(exclusion);
    std::vector<Pair> pairs;
    for (const Pair edge : edges) {
      if (!blocked.is_free(edge)) continue;
      blocked.block(edge);
      pairs.push_back(edge);
    }
    sink.add(coding, pairs);
  }
}

template <class Draw>
double milliseconds_each(std::size_t count, Draw draw) {
  const auto start = std::chrono::steady_clock::now();
  draw(count);
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count() /
         static_cast<double>(count);
}

void compare() {
  constexpr std::size_t units = 1'000'000;
  RandomStream random(StreamKey(1));
  Points points;
  UnitRows rows(units, 4, 1.0);
  for (std::size_t unit = 0; unit < units; ++unit) {
    points.east.push_back(random.uniform());
    points.north.push_back(random.uniform());
    std::generate_n(rows[unit], rows.stored(), [&] { return random.uniform(); });
  }
  const Graph graph = nearest_neighbors(points, 6);
  MomentSink sink(rows);
  const double greedy =
      milliseconds_each(30, [&](std::size_t count) { greedy_codings(Space::of(graph), count, sink); });
  const double swept = milliseconds_each(2 * sweep_width, [&](std::size_t count) {
    draw_codings(Space::of(graph), {.count = count}, Maximal{}, StreamKey(3), sink);
  });
  std::printf("%.3f %.3f\n", greedy, swept);
}

}  // namespace
}  // namespace bml

int main() { bml::with_threads(1, bml::compare); }
