// Draws hundreds of maximal random codings in the same passes over the edges, one bit each.
#include <algorithm>
#include <bit>
#include <cmath>

#include "coding/lane_lists.hpp"
#include "coding/passes.hpp"
#include "coding/schemes.hpp"
#include "core/fail.hpp"
#include "core/parallel.hpp"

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

// What a sweep goes over. Each has its passes, and a reader of one sweep's codings, stretch by stretch.
struct EdgeItems {
  std::size_t count() const { return graph.pair_count(); }
  Passes passes(std::span<const StreamKey> keys) const { return {zones, graph, keys}; }

  struct Reader {
    void move_to(std::size_t position, std::size_t count) {
      stretch = items.graph.pairs(first = position, count, room);
    }
    void holders(std::size_t place, std::size_t count, std::uint64_t* words) const {
      passes.holders(sweep, first + place, stretch.subspan(place, count), words);
    }
    CodingSink::StretchSink sink_for(CodingSink& sink) const {
      if (CodingSink::StretchSink shared = sink.sink_for(stretch)) return shared;
      return [&sink, edges = stretch](std::size_t coding, std::span<const std::uint16_t> places) {
        std::array<Pair, LaneLists::most_edges> pairs;
        for (std::size_t index = 0; index < places.size(); ++index) pairs[index] = edges[places[index]];
        sink.add(coding, std::span(pairs).first(places.size()));
      };
    }

    const EdgeItems& items;
    const Passes& passes;
    std::size_t sweep;
    std::size_t first = 0;
    std::vector<Pair> room{};
    std::span<const Pair> stretch{};
  };

  const SweepZones& zones;
  const Adjacency& graph;
};

struct GroupItems {
  std::size_t count() const { return groups.count(); }
  GroupPasses passes(std::span<const StreamKey> keys) const { return {zones, groups, keys[0]}; }

  struct Reader {
    void move_to(std::size_t position, std::size_t /*count*/) { first = position; }
    void holders(std::size_t place, std::size_t count, std::uint64_t* words) const {
      passes.holders(first + place, count, words);
    }
    CodingSink::StretchSink sink_for(CodingSink& sink) const {
      return
          [&sink, this, held = std::vector<Unit>()](std::size_t coding, std::span<const std::uint16_t> places) mutable {
            held.resize(places.size() * items.groups.size);
            Unit* next = held.data();
            for (const std::uint16_t place : places) {
              for (const Unit unit : items.groups[first + place]) *next++ = unit;
            }
            sink.add_groups(coding, held);
          };
    }

    const GroupItems& items;
    const GroupPasses& passes;
    std::size_t sweep;
    std::size_t first = 0;
  };

  const Adjacency& zones;
  const Groups& groups;
};

// The passes and the delivery each count as half of a coding's progress.
class HalfOfProgress {
 public:
  HalfOfProgress(Progress& progress, std::size_t codings, std::size_t work)
      : progress_(progress), codings_(codings), total_(work) {}

  void advance(std::size_t work) {
    const auto steps = [&] { return Delivery::steps_per_coding / 2 * done_ / total_; };
    const std::size_t before = steps();
    done_ += work;
    if (steps() > before) progress_.advance((steps() - before) * codings_);
  }

 private:
  Progress& progress_;
  std::size_t codings_;
  std::size_t total_;
  std::size_t done_ = 0;
};

// Thins some codings of a finished sweep, and hands them to the sink. All lanes are thinned, and the others are then
// dropped, so that neither `count` nor the number of threads changes a coding.
template <class Reader>
class LaneDelivery {
 public:
  LaneDelivery(const CodingTask& task, Reader reader, const StreamKey& key, Chunk codings)
      : task_(task), reader_(std::move(reader)), key_(key), codings_(codings) {
    for (std::size_t coding = codings.begin; coding < codings.end; ++coding)
      own_lanes_[coding % sweep_width / 64] |= std::uint64_t{1} << (coding % 64);
  }

  void run() {
    const std::size_t count = codings_.end - codings_.begin;
    if (const auto* exactly = std::get_if<Exactly>(&task_.size)) prepare_subsets(exactly->pairs);
    const auto* share = std::get_if<Share>(&task_.size);
    HalfOfProgress progress(task_.delivery.progress(), count, reader_.items.count());
    for_each_stretch(share == nullptr ? 1 : share->value, [&](std::size_t first, std::size_t items) {
      deliver(first, items);
      progress.advance(items);
    });
    parallel_for(count,
                 [&](std::size_t index) { task_.delivery.sink().finish(codings_.begin + index, is_short_[index]); });
  }

 private:
  // Loads the lists with one stretch of edges after another, keeping this share of each coding.
  template <class Visit>
  void for_each_stretch(double share, Visit visit) {
    LaneGenerators generators = seeded_lanes(key_.with("thinning"));
    for (std::size_t first = 0; first < reader_.items.count(); first += LaneLists::most_edges) {
      const std::size_t edges = std::min(LaneLists::most_edges, reader_.items.count() - first);
      reader_.move_to(first, edges);
      lists_.load(edges, [&](std::size_t place, std::size_t count, std::uint64_t* words) {
        reader_.holders(place, count, words);
        thin_lanes(generators, words, count, share);
        count_holders(words, count, own_lanes_, &holders_[place]);
      });
      visit(first, edges);
    }
  }

  // A uniform subset of a maximal coding can be chosen as its pairs go by, once their number is known.
  void prepare_subsets(std::size_t pairs) {
    std::array<std::size_t, sweep_width> sizes{};
    for_each_stretch(1, [&](std::size_t /*first*/, std::size_t /*count*/) {
      for (std::size_t coding = codings_.begin; coding < codings_.end; ++coding)
        sizes[coding - codings_.begin] += lists_.count(coding % sweep_width);
    });
    for (std::size_t coding = codings_.begin; coding < codings_.end; ++coding) {
      const std::size_t index = coding - codings_.begin;
      is_short_[index] = task_.delivery.is_short(coding, sizes[index]);
      subsets_.push_back({task_.delivery.thinning_stream(coding), is_short_[index] ? 0 : pairs, sizes[index]});
    }
  }

  void deliver(std::size_t first, std::size_t count) {
    std::array<std::uint16_t, LaneLists::most_edges + 4> places;
    const CodingSink::StretchSink sink = reader_.sink_for(task_.delivery.sink());
    for (std::size_t coding = codings_.begin; coding < codings_.end; ++coding) {
      std::size_t size = lists_.list(coding % sweep_width, places.data());
      if (!subsets_.empty()) size = keep_subset(subsets_[coding - codings_.begin], std::span(places).first(size));
      if (size > 0) sink(coding, std::span(places).first(size));
    }
    task_.delivery.count_edges(first, std::span(holders_).first(count));
  }

  // Moves the places that stay to the front, and returns their number.
  std::size_t keep_subset(SubsetSampler& subset, std::span<std::uint16_t> places) {
    std::size_t kept = 0;
    for (const std::uint16_t place : places) {
      if (subset.keep_next()) {
        places[kept++] = place;
      } else {
        --holders_[place];
      }
    }
    return kept;
  }

  const CodingTask& task_;
  Reader reader_;
  const StreamKey& key_;
  Chunk codings_;
  std::array<std::uint64_t, lane_words> own_lanes_{};
  LaneLists lists_;
  // How many of the codings hold each edge of the stretch.
  std::array<std::uint16_t, LaneLists::most_edges> holders_{};
  // For an exact size.
  std::vector<SubsetSampler> subsets_;
  std::array<bool, sweep_width> is_short_{};
};

// Runs the sweeps of these codings together, and delivers them in parts.
template <class Items>
void run_together(const CodingTask& task, const Items& items, Chunk codings, const std::vector<unsigned>& halvings,
                  std::size_t codings_a_part) {
  std::vector<StreamKey> keys;
  for (std::size_t first = codings.begin; first < codings.end; first += sweep_width)
    keys.push_back(task.key.with("sweep").with(first / sweep_width));
  auto passes = items.passes(keys);
  HalfOfProgress progress(task.delivery.progress(), codings.end - codings.begin, halvings.size() * items.count());
  for (const unsigned pass : halvings) {
    for (std::size_t first = 0; first < items.count(); first += Passes::stretch) {
      passes.offer(first, pass);
      progress.advance(std::min(Passes::stretch, items.count() - first));
    }
  }
  parallel_chunks(codings.end - codings.begin, codings_a_part, [&](Chunk part) {
    const std::size_t sweep = part.begin / sweep_width;
    LaneDelivery(task, typename Items::Reader{items, passes, sweep}, keys[sweep],
                 {part.index, codings.begin + part.begin, codings.begin + part.end})
        .run();
  });
}

// The sweeps may take half of the memory. Each part of a delivery repeats some work, so there are no more than threads.
template <class Items>
void run_sweeps(const CodingTask& task, const Items& items, double mean_conflicts, std::size_t bytes_each,
                std::size_t together) {
  const std::vector<unsigned> halvings = pass_halvings(mean_conflicts);
  const std::size_t count = task.options.count;
  const std::size_t width = together * sweep_width;
  const std::size_t codings_a_part =
      std::clamp<std::size_t>(std::bit_ceil(chunk_count(count, current_threads())), 16, sweep_width);
  parallel_queue(
      chunk_count(count, width), workers_within_memory(2.0 * static_cast<double>(together * bytes_each)),
      [&](std::size_t job) {
        run_together(task, items, {job, job * width, std::min(count, (job + 1) * width)}, halvings, codings_a_part);
      });
}

}  // namespace

std::size_t sweeps_together(std::size_t units, std::size_t codings) {
  constexpr std::size_t most_units = 2'000'000;
  return units <= most_units && chunk_count(codings, sweep_width) >= 2 * current_threads() ? 2 : 1;
}

void sweep_codings(const CodingTask& task) {
  const SweepZones zones(task.exclusion.zones(), task.options.buffer);
  task.delivery.start(task.options.count);
  run_sweeps(task, EdgeItems{zones, task.space.neighbors}, task.exclusion.mean_conflicts(),
             Passes::bytes(zones, task.space.neighbors.pair_count()),
             zones.marks_tell_pairs() ? sweeps_together(task.space.size(), task.options.count) : 1);
}

void sweep_groups(const CodingTask& task) {
  const std::size_t size = task.options.group_size;
  const Groups& groups = task.delivery.start(task.options.count, candidate_groups(task.space, size, task.key));
  if (groups.count() == 0)
    fail(
        R"(codings.group_size is {0}, but no {0} rows are linked together. Lower it, or widen the settings under "neighbors".)",
        size);
  // A group's conflicts grow about as its size does.
  run_sweeps(task, GroupItems{task.exclusion.zones(), groups},
             task.exclusion.mean_conflicts() * static_cast<double>(size) / 2,
             GroupPasses::bytes(task.space.size(), groups.count()), 1);
}

}  // namespace bml
