// Draws hundreds of maximal random codings in the same passes over the edges, one bit each.
#include <algorithm>
#include <cmath>

#include "coding/lanes.hpp"
#include "coding/schemes.hpp"
#include "core/parallel.hpp"
#include "core/vector_code.hpp"

namespace bml {
namespace {

static_assert(sweep_width == 64 * Lanes::word_count);

// A pass offers each free edge to each coding with probability 2^-halvings. The first is so sparse that its offers
// seldom conflict, which keeps the fixed order of the edges from showing; the last offers all, which makes the codings
// maximal. Usual graphs get 1/32, 1/16, 1/4, 1.
std::vector<unsigned> pass_halvings(double mean_conflicts) {
  const int first = std::max(5, std::ilogb(mean_conflicts));
  std::vector<unsigned> halvings{static_cast<unsigned>(first)};
  for (int next = first - 1; next > 0; next -= 2) halvings.push_back(next);
  halvings.push_back(0);
  return halvings;
}

// All lanes always run, and unused ones are masked on the way out, so that `count` changes no coding.
class Sweep {
 public:
  Sweep(const CodingTask& task, const std::vector<unsigned>& halvings, std::size_t group)
      : task_(task),
        halvings_(halvings),
        key_(task.key.with("sweep").with(group)),
        first_coding_(group * sweep_width),
        codings_(std::min(sweep_width, task.options.count - first_coding_)),
        in_use_(Lanes::first(codings_)),
        waiting_(codings_ * batch_stride) {}

  void run() {
    std::array<bool, sweep_width> is_short{};
    if (const auto* exactly = std::get_if<Exactly>(&task_.size)) {
      keep_exactly(exactly->pairs, is_short);
    } else {
      const auto* share = std::get_if<Share>(&task_.size);
      keep_share(share == nullptr ? 1 : share->value);
    }
    parallel_for(codings_, [&](std::size_t lane) {
      flush(lane);
      task_.delivery.sink().finish(first_coding_ + lane, is_short[lane]);
    });
  }

 private:
  static constexpr std::size_t batch_size = 128;
  // Not a power of two, or the ends of all batches would compete for the same cache lines.
  static constexpr std::size_t batch_stride = batch_size + 8;

  void keep_share(double share) {
    RandomLanes random(key_.with("thinning"));
    pass_over_edges(Delivery::steps_per_coding, [&](std::size_t edge, Lanes& taken) {
      random.thin(taken, share);
      keep(edge, taken);
    });
  }

  // Counts the maximal codings, then replays the same bits and keeps a uniform subset of each.
  void keep_exactly(std::size_t pairs, std::array<bool, sweep_width>& is_short) {
    std::array<std::size_t, sweep_width> sizes{};
    pass_over_edges(Delivery::steps_per_coding / 2,
                    [&](std::size_t, const Lanes& taken) { taken.for_each([&](std::size_t lane) { ++sizes[lane]; }); });
    std::vector<SubsetSampler> samplers;
    for (std::size_t lane = 0; lane < codings_; ++lane) {
      is_short[lane] = task_.delivery.is_short(first_coding_ + lane, sizes[lane]);
      samplers.push_back(
          {task_.delivery.thinning_stream(first_coding_ + lane), is_short[lane] ? 0 : pairs, sizes[lane]});
    }
    pass_over_edges(Delivery::steps_per_coding / 2, [&](std::size_t edge, const Lanes& taken) {
      Lanes kept{};
      Lanes{taken.words & in_use_.words}.for_each([&](std::size_t lane) {
        if (samplers[lane].keep_next()) kept.set(lane);
      });
      keep(edge, kept);
    });
  }

  // Calls on_taken(edge, lanes) whenever some codings take an edge.
  template <class OnTaken>
  void pass_over_edges(std::size_t progress_steps, OnTaken on_taken) {
    constexpr std::size_t stretch = 1U << 16U;
    const std::size_t edges = task_.space.edges.size();
    std::vector<Lanes> blocked(task_.space.size());
    RandomLanes random(key_);
    std::size_t visited = 0;
    std::size_t reported = 0;
    for (const unsigned halvings : halvings_) {
      for (std::size_t begin = 0; begin < edges; begin += stretch) {
        const std::size_t end = std::min(edges, begin + stretch);
        run_vectorized([&] { offer_edges(begin, end, halvings, random, blocked.data(), on_taken); });
        visited += end - begin;
        const std::size_t due = progress_steps * visited / (edges * halvings_.size());
        task_.delivery.progress().advance((due - std::exchange(reported, due)) * codings_);
      }
    }
  }

  template <class OnTaken>
  void offer_edges(std::size_t edge, std::size_t end, unsigned halvings, RandomLanes& shared_random, Lanes* blocked,
                   OnTaken& on_taken) const {
    const Pair* edges = task_.space.edges.data();
    const Adjacency& zones = task_.exclusion.zones();
    RandomLanes random = shared_random;  // A local copy can stay in registers.
    const auto block_around = [&](Unit unit, const Lanes& lanes) {
      blocked[unit].words |= lanes.words;
      for (const Unit other : zones[unit]) blocked[other].words |= lanes.words;
    };
    while (edge < end) {
      // The edges that start at one unit exclude each other anyway, so its zone is marked once, after them.
      const Unit first = edges[edge].first;
      Lanes paired{};
      for (; edge < end && edges[edge].first == first; ++edge) {
        const Unit second = edges[edge].second;
        Lanes taken{~(blocked[first].words | paired.words | blocked[second].words)};
        random.halve(taken, halvings);
        if (!taken.any()) continue;
        paired.words |= taken.words;
        block_around(second, taken);
        on_taken(edge, taken);
      }
      if (paired.any()) block_around(first, paired);
    }
    shared_random = random;
  }

  void keep(std::size_t edge, const Lanes& lanes) {
    const Pair pair = task_.space.edges[edge];
    const unsigned codings = Lanes{lanes.words & in_use_.words}.for_each([&](std::size_t lane) {
      waiting_[lane * batch_stride + filled_[lane]] = pair;
      if (++filled_[lane] == batch_size) flush(lane);
    });
    if (codings > 0) task_.delivery.count_edge(edge, codings);
  }

  void flush(std::size_t lane) {
    task_.delivery.sink().add(first_coding_ + lane, {&waiting_[lane * batch_stride], std::exchange(filled_[lane], 0)});
  }

  const CodingTask& task_;
  const std::vector<unsigned>& halvings_;
  StreamKey key_;
  std::size_t first_coding_;
  std::size_t codings_;
  Lanes in_use_;
  std::vector<Pair> waiting_;
  std::array<std::uint16_t, sweep_width> filled_{};
};

}  // namespace

void sweep_codings(const CodingTask& task) {
  const std::vector<unsigned> halvings = pass_halvings(task.exclusion.mean_conflicts());
  task.delivery.start(task.options.count);
  parallel_for(chunk_count(task.options.count, sweep_width),
               [&](std::size_t group) { Sweep(task, halvings, group).run(); });
}

}  // namespace bml
