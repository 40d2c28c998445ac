// Draws hundreds of maximal random codings in the same passes over the edges, one bit each.
#include <algorithm>
#include <cmath>

#include "coding/lane_lists.hpp"
#include "coding/passes.hpp"
#include "coding/schemes.hpp"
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

// All lanes always run, and the unused ones are dropped on the way out, so that `count` changes no coding.
class Sweep {
 public:
  Sweep(const CodingTask& task, const SweepZones& zones, std::size_t group)
      : task_(task),
        edges_(task.space.edges),
        key_(task.key.with("sweep").with(group)),
        first_coding_(group * sweep_width),
        codings_(std::min(sweep_width, task.options.count - first_coding_)),
        passes_(zones, edges_, key_) {}

  void run(const std::vector<unsigned>& pass_halvings) {
    // Delivering takes about as long as all the passes.
    total_work_ = 2 * pass_halvings.size() * edges_.size();
    for (const unsigned halvings : pass_halvings) {
      for (std::size_t first = 0; first < edges_.size(); first += Passes::stretch) {
        passes_.offer(first, halvings);
        report(std::min(Passes::stretch, edges_.size() - first));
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
    for (std::size_t first = 0; first < edges_.size(); first += LaneLists::most_edges) {
      const std::size_t edges = std::min(LaneLists::most_edges, edges_.size() - first);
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
    std::array<Pair, LaneLists::most_edges> pairs;
    const std::span<const Pair> edges = edges_.subspan(first, count);
    for (std::size_t lane = 0; lane < codings_; ++lane) {
      std::size_t size = 0;
      run_vectorized([&, lane] { size = lists_.list(lane, places.data()); });
      if (!subsets_.empty()) {
        const auto is_dropped = [&](std::uint16_t /*place*/) { return !subsets_[lane].keep_next(); };
        size = std::remove_if(places.begin(), places.begin() + size, is_dropped) - places.begin();
      }
      for (std::size_t index = 0; index < size; ++index) {
        pairs[index] = edges[places[index]];
        ++holders[places[index]];
      }
      if (size > 0) task_.delivery.sink().add(first_coding_ + lane, std::span(pairs).first(size));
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
  std::span<const Pair> edges_;
  StreamKey key_;
  std::size_t first_coding_;
  std::size_t codings_;
  Passes passes_;
  LaneLists lists_;
  // For an exact size.
  std::vector<SubsetSampler> subsets_;
  std::array<bool, sweep_width> is_short_{};
  std::size_t total_work_ = 0;
  std::size_t done_work_ = 0;
};

}  // namespace

void sweep_codings(const CodingTask& task) {
  const std::vector<unsigned> halvings = pass_halvings(task.exclusion.mean_conflicts());
  const SweepZones zones(task.exclusion.zones(), task.options.buffer);
  // The sweeps may take half of the memory.
  const std::size_t workers = workers_within_memory(2.0 * Passes::bytes(zones, task.space.edges.size()));
  task.delivery.start(task.options.count);
  parallel_queue(chunk_count(task.options.count, sweep_width), workers,
                 [&](std::size_t group) { Sweep(task, zones, group).run(halvings); });
}

}  // namespace bml
