// Prints the milliseconds for one maximal coding with its moments, on 1,000,000 points and one thread: first by one
// shuffled greedy pass a coding, then by bml's sweeps. Both use the same graph, order in memory and moment kernel.
#include "coding/codings.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>

#include "coding/schemes.hpp"
#include "core/parallel.hpp"
#include "pairs/moments.hpp"

namespace bml {
namespace {

class MomentSink final : public CodingSink {
 public:
  explicit MomentSink(const UnitRows& rows) : rows_(rows) {}
  void start(std::size_t codings) override { moments_ = std::vector(codings, Moments(rows_)); }
  void add(std::size_t coding, std::span<const Pair> pairs) override { moments_[coding].add(pairs); }
  void finish(std::size_t /*coding*/, bool /*is_short*/) override {}

 private:
  const UnitRows& rows_;
  std::vector<Moments> moments_;
};

// Nearly every step of a shuffled pass misses the cache, so what a step needs is fetched some steps ahead.
constexpr std::size_t ahead = 16;

void shuffle_edges(std::vector<Pair>& edges, RandomStream& random) {
  std::array<std::size_t, ahead> partners{};
  for (std::size_t step = 0; step < edges.size() + ahead; ++step) {
    std::size_t& partner = partners[step % ahead];
    if (step >= ahead) std::swap(edges[step - ahead], edges[partner]);
    if (step >= edges.size()) continue;
    partner = (random() >> 32U) * (step + 1) >> 32U;
    hwy::Prefetch(&edges[partner]);
  }
}

void greedy_codings(const Space& space, std::size_t count, CodingSink& sink) {
  RandomStream random(StreamKey(2));
  std::vector<Pair> edges = space.neighbors.pairs();
  std::vector<std::uint8_t> blocked(space.size());
  const auto is_free = [&](Pair edge) { return (blocked[edge.first] | blocked[edge.second]) == 0; };
  std::vector<Pair> pairs;
  sink.start(count);
  for (std::size_t coding = 0; coding < count; ++coding) {
    shuffle_edges(edges, random);
    std::fill(blocked.begin(), blocked.end(), 0);
    pairs.clear();
    // Each batch is first sifted without branches, and the neighbors of what is left are fetched together.
    std::array<Pair, 256> batch{};
    for (std::size_t begin = 0; begin < edges.size(); begin += batch.size()) {
      std::size_t left = 0;
      for (std::size_t index = begin; index < std::min(begin + batch.size(), edges.size()); ++index) {
        batch[left] = edges[index];
        left += is_free(edges[index]) ? 1 : 0;
      }
      for (const Pair edge : std::span(batch).first(left)) {
        for (const Unit unit : {edge.first, edge.second}) hwy::Prefetch(space.neighbors[unit].data());
      }
      for (const Pair edge : std::span(batch).first(left)) {
        if (!is_free(edge)) continue;
        pairs.push_back(edge);
        for (const Unit unit : {edge.first, edge.second}) {
          for (const Unit neighbor : space.neighbors[unit]) blocked[neighbor] = 1;
        }
      }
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

int main() { bml::with_process_threads(1, bml::compare); }
