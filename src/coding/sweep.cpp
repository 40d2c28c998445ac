// Draws hundreds of maximal random codings in the same passes over the edges, one bit each.
#include <algorithm>
#include <bit>
#include <cmath>

#include "coding/lanes.hpp"
#include "coding/passes.hpp"
#include "coding/schemes.hpp"
#include "core/aligned_vector.hpp"
#include "core/parallel.hpp"
#include "core/vector_code.hpp"

namespace bml {
namespace {

static_assert(sweep_width == 64 * lane_words);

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

// Calls visit(edge, lane) for every set bit of a stretch. A word holds few bits, and a loop over them would end with a
// mispredicted branch each time. So each round takes one bit from every word that still has any.
template <class Visit>
void for_each_bit(std::uint64_t* words, std::size_t edges, Visit visit) {
  std::array<std::uint64_t, Passes::stretch * lane_words> bits;
  std::array<std::uint16_t, Passes::stretch * lane_words> places;
  std::size_t left = 0;
  const auto visit_lowest = [&](std::uint64_t word, std::size_t place) {
    visit(place / lane_words, 64 * (place % lane_words) + std::countr_zero(word));
    bits[left] = word & (word - 1);
    places[left] = place;
    left += (word & (word - 1)) != 0 ? 1 : 0;
  };
  for (std::size_t first = 0; first < edges; first += 16) {
    Lanes filled{};
    Lanes flags{1, 2, 4, 8};
    for (std::size_t edge = first; edge < std::min(first + 16, edges); ++edge, flags <<= 4U)
      filled |= flags & ~(lanes_at(words, edge) == 0);
    for (std::uint64_t rest = filled[0] | filled[1] | filled[2] | filled[3]; rest != 0; rest &= rest - 1) {
      const std::size_t place = lane_words * first + std::countr_zero(rest);
      visit_lowest(words[place], place);
    }
  }
  while (left > 0) {
    for (std::size_t index = 0, round = std::exchange(left, 0); index < round; ++index)
      visit_lowest(bits[index], places[index]);
  }
}

// All lanes always run, and the unused ones are dropped on the way out, so that `count` changes no coding.
class Sweep {
 public:
  Sweep(const CodingTask& task, const SweepZones& zones, const std::vector<unsigned>& halvings, std::size_t group)
      : task_(task),
        zones_(zones),
        halvings_(halvings),
        key_(task.key.with("sweep").with(group)),
        first_coding_(group * sweep_width),
        codings_(std::min(sweep_width, task.options.count - first_coding_)),
        waiting_(sweep_width * batch_stride) {}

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
  static constexpr std::size_t batch_size = 32;
  // Not a power of two, or the ends of all batches would compete for the same cache lines.
  static constexpr std::size_t batch_stride = batch_size + 8;

  // Some consecutive edges, with the codings that have just taken each.
  struct Stretch {
    std::size_t first_edge;
    std::size_t edges;
    std::uint64_t* taken;
  };

  void keep_share(double share) {
    RandomLanes::State state = RandomLanes::seeded(key_.with("thinning"));
    pass_over_edges(Delivery::steps_per_coding, [&](Stretch stretch) {
      run_vectorized([&, stretch, share] {
        RandomLanes random(state);
        random.thin(stretch.taken, stretch.edges, share);
        random.save(state);
      });
      keep(stretch);
    });
  }

  // Counts the maximal codings, then replays the same bits and keeps a uniform subset of each.
  void keep_exactly(std::size_t pairs, std::array<bool, sweep_width>& is_short) {
    std::array<std::size_t, sweep_width> sizes{};
    pass_over_edges(Delivery::steps_per_coding / 2, [&](Stretch stretch) {
      for_each_bit(stretch.taken, stretch.edges, [&](std::size_t /*edge*/, std::size_t lane) { ++sizes[lane]; });
    });
    std::vector<SubsetSampler> samplers;
    for (std::size_t lane = 0; lane < sweep_width; ++lane) {
      is_short[lane] = lane < codings_ && task_.delivery.is_short(first_coding_ + lane, sizes[lane]);
      samplers.push_back(
          {task_.delivery.thinning_stream(first_coding_ + lane), is_short[lane] ? 0 : pairs, sizes[lane]});
    }
    pass_over_edges(Delivery::steps_per_coding / 2, [&](Stretch stretch) {
      for_each_bit(stretch.taken, stretch.edges, [&](std::size_t edge, std::size_t lane) {
        const std::uint64_t dropped = samplers[lane].keep_next() ? 0 : 1;
        stretch.taken[lane_words * edge + lane / 64] ^= dropped << (lane % 64);
      });
      keep(stretch);
    });
  }

  template <class OnStretch>
  void pass_over_edges(std::size_t progress_steps, OnStretch on_stretch) {
    const std::span<const Pair> edges = task_.space.edges;
    Passes passes(zones_, key_);
    AlignedVector<std::uint64_t> taken(lane_words * Passes::stretch);
    std::size_t visited = 0;
    std::size_t reported = 0;
    for (const unsigned halvings : halvings_) {
      for (std::size_t begin = 0; begin < edges.size(); begin += Passes::stretch) {
        const std::size_t count = std::min(Passes::stretch, edges.size() - begin);
        passes.offer(edges.subspan(begin, count), halvings, taken.data());
        on_stretch(Stretch{begin, count, taken.data()});
        visited += count;
        const std::size_t due = progress_steps * visited / (edges.size() * halvings_.size());
        if (due > reported) task_.delivery.progress().advance((due - reported) * codings_);
        reported = due;
      }
    }
  }

  void keep(Stretch stretch) {
    std::array<std::uint16_t, Passes::stretch> codings{};
    const Pair* const edges = task_.space.edges.data() + stretch.first_edge;
    Pair* const waiting = waiting_.data();
    run_vectorized([&, stretch, edges, waiting, in_use = codings_] {
      for_each_bit(stretch.taken, stretch.edges, [&](std::size_t edge, std::size_t lane) {
        const Pair pair = edges[edge];
        codings[edge] += lane < in_use ? 1 : 0;
        const std::size_t filled = filled_[lane]++;
        waiting[lane * batch_stride + filled] = pair;
        if (filled + 1 == batch_size) flush(lane);
      });
    });
    task_.delivery.count_edges(stretch.first_edge, std::span(codings).first(stretch.edges));
  }

  void flush(std::size_t lane) {
    const std::size_t filled = std::exchange(filled_[lane], 0);
    if (lane < codings_) task_.delivery.sink().add(first_coding_ + lane, {&waiting_[lane * batch_stride], filled});
  }

  const CodingTask& task_;
  const SweepZones& zones_;
  const std::vector<unsigned>& halvings_;
  StreamKey key_;
  std::size_t first_coding_;
  std::size_t codings_;

  std::vector<Pair> waiting_;
  std::array<std::uint16_t, sweep_width> filled_{};
};

}  // namespace

void sweep_codings(const CodingTask& task) {
  const std::vector<unsigned> halvings = pass_halvings(task.exclusion.mean_conflicts());
  const SweepZones zones(task.exclusion.zones());
  task.delivery.start(task.options.count);
  parallel_for(chunk_count(task.options.count, sweep_width),
               [&](std::size_t group) { Sweep(task, zones, halvings, group).run(); });
}

}  // namespace bml
