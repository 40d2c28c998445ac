// Draws hundreds of maximal random codings in the same passes over the edges, one bit each.
#include <algorithm>
#include <cmath>

#include "coding/lane_lists.hpp"
#include "coding/passes.hpp"
#include "coding/schemes.hpp"
#include "core/fail.hpp"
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

// What a sweep goes over. Each has its passes, and hands the sink what a coding holds of a stretch.
struct EdgeItems {
  std::size_t count() const { return edges.size(); }
  Passes passes(const StreamKey& key) const { return {zones, edges, key}; }
  CodingSink::StretchSink sink_for(CodingSink& sink, std::size_t first, std::size_t count) const {
    const std::span<const Pair> stretch = edges.subspan(first, count);
    if (CodingSink::StretchSink shared = sink.sink_for(stretch)) return shared;
    return [&sink, stretch](std::size_t coding, std::span<const std::uint16_t> places) {
      std::array<Pair, LaneLists::most_edges> pairs;
      for (std::size_t index = 0; index < places.size(); ++index) pairs[index] = stretch[places[index]];
      sink.add(coding, std::span(pairs).first(places.size()));
    };
  }

  const SweepZones& zones;
  std::span<const Pair> edges;
};

struct GroupItems {
  std::size_t count() const { return groups.count(); }
  GroupPasses passes(const StreamKey& key) const { return {zones, groups, key}; }
  CodingSink::StretchSink sink_for(CodingSink& sink, std::size_t first, std::size_t /*count*/) const {
    return [&sink, first, this, held = std::vector<Unit>()](std::size_t coding,
                                                            std::span<const std::uint16_t> places) mutable {
      held.resize(places.size() * groups.size);
      Unit* next = held.data();
      for (const std::uint16_t place : places) {
        for (const Unit unit : groups[first + place]) *next++ = unit;
      }
      sink.add_groups(coding, held);
    };
  }

  const Adjacency& zones;
  const Groups& groups;
};

// All lanes always run, and the unused ones are dropped on the way out, so that `count` changes no coding.
template <class Items>
class Sweep {
 public:
  Sweep(const CodingTask& task, const Items& items, std::size_t group)
      : task_(task),
        items_(items),
        key_(task.key.with("sweep").with(group)),
        first_coding_(group * sweep_width),
        codings_(std::min(sweep_width, task.options.count - first_coding_)),
        passes_(items.passes(key_)) {}

  void run(const std::vector<unsigned>& pass_halvings) {
    // Delivering takes about as long as all the passes.
    total_work_ = 2 * pass_halvings.size() * items_.count();
    for (const unsigned halvings : pass_halvings) {
      for (std::size_t first = 0; first < items_.count(); first += Passes::stretch) {
        passes_.offer(first, halvings);
        report(std::min(Passes::stretch, items_.count() - first));
      }
    }

    if (const auto* exactly = std::get_if<Exactly>(&task_.size)) prepare_subsets(exactly->pairs);
    const auto* share = std::get_if<Share>(&task_.size);
    for_each_stretch(share == nullptr ? 1 : share->value, [&](std::size_t first, std::size_t count) {
      deliver(first, count);
      report(pass_halvings.size() * count);
    });
    parallel_for(codings_,
                 [&](std::size_t lane) { task_.delivery.sink().finish(first_coding_ + lane, is_short_[lane]); });
  }

 private:
  // Loads the lists with one stretch of edges after another, keeping this share of each coding.
  template <class Visit>
  void for_each_stretch(double share, Visit visit) {
    RandomLanes::State state = RandomLanes::seeded(key_.with("thinning"));
    for (std::size_t first = 0; first < items_.count(); first += LaneLists::most_edges) {
      const std::size_t edges = std::min(LaneLists::most_edges, items_.count() - first);
      run_vectorized([&, first, edges, share] {
        RandomLanes random(state);
        lists_.load(edges, [&](std::size_t place, std::size_t count, std::uint64_t* words) {
          passes_.holders(first + place, count, words);
          random.thin(words, count, share);
        });
        random.save(state);
      });
      visit(first, edges);
    }
  }

  // A uniform subset of a maximal coding can be chosen as its pairs go by, once their number is known.
  void prepare_subsets(std::size_t pairs) {
    std::array<std::size_t, sweep_width> sizes{};
    for_each_stretch(1, [&](std::size_t /*first*/, std::size_t /*count*/) {
      run_vectorized([&] {
        for (std::size_t lane = 0; lane < codings_; ++lane) sizes[lane] += lists_.count(lane);
      });
    });
    for (std::size_t lane = 0; lane < codings_; ++lane) {
      is_short_[lane] = task_.delivery.is_short(first_coding_ + lane, sizes[lane]);
      subsets_.push_back(
          {task_.delivery.thinning_stream(first_coding_ + lane), is_short_[lane] ? 0 : pairs, sizes[lane]});
    }
  }

  void deliver(std::size_t first, std::size_t count) {
    std::array<std::uint16_t, LaneLists::most_edges> holders{};
    std::array<std::uint16_t, LaneLists::most_edges + 4> places;
    const CodingSink::StretchSink sink = items_.sink_for(task_.delivery.sink(), first, count);
    for (std::size_t lane = 0; lane < codings_; ++lane) {
      std::size_t size = 0;
      run_vectorized([&, lane] { size = lists_.list(lane, places.data()); });
      if (!subsets_.empty()) {
        const auto is_dropped = [&](std::uint16_t /*place*/) { return !subsets_[lane].keep_next(); };
        size = std::remove_if(places.begin(), places.begin() + size, is_dropped) - places.begin();
      }
      for (std::size_t index = 0; index < size; ++index) ++holders[places[index]];
      if (size > 0) sink(first_coding_ + lane, std::span(places).first(size));
    }
    task_.delivery.count_edges(first, std::span(holders).first(count));
  }

  void report(std::size_t work) {
    const auto steps = [&] { return Delivery::steps_per_coding * done_work_ / total_work_; };
    const std::size_t before = steps();
    done_work_ += work;
    if (steps() > before) task_.delivery.progress().advance((steps() - before) * codings_);
  }

  const CodingTask& task_;
  const Items& items_;
  StreamKey key_;
  std::size_t first_coding_;
  std::size_t codings_;
  decltype(items_.passes(key_)) passes_;
  LaneLists lists_;
  // For an exact size.
  std::vector<SubsetSampler> subsets_;
  std::array<bool, sweep_width> is_short_{};
  std::size_t total_work_ = 0;
  std::size_t done_work_ = 0;
};

// The sweeps may take half of the memory.
template <class Items>
void run_sweeps(const CodingTask& task, const Items& items, double mean_conflicts, std::size_t bytes_each) {
  const std::vector<unsigned> halvings = pass_halvings(mean_conflicts);
  parallel_queue(chunk_count(task.options.count, sweep_width),
                 workers_within_memory(2.0 * static_cast<double>(bytes_each)),
                 [&](std::size_t group) { Sweep<Items>(task, items, group).run(halvings); });
}

}  // namespace

void sweep_codings(const CodingTask& task) {
  const SweepZones zones(task.exclusion.zones(), task.options.buffer);
  task.delivery.start(task.options.count);
  run_sweeps(task, EdgeItems{zones, task.space.edges}, task.exclusion.mean_conflicts(),
             Passes::bytes(zones, task.space.edges.size()));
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
             GroupPasses::bytes(task.space.size(), groups.count()));
}

}  // namespace bml
