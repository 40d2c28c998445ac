#pragma once

#include <mutex>
#include <optional>
#include <vector>

#include "coding/codings.hpp"
#include "core/progress.hpp"

namespace bml {

// Keeps exactly `needed` of `remaining` items as they go by, each subset being equally likely.
struct SubsetSampler {
  bool keep_next() {
    const bool kept = needed > 0 && random.below(remaining) < needed;
    --remaining;
    needed -= kept ? 1 : 0;
    return kept;
  }

  RandomStream random;
  std::size_t needed;
  std::size_t remaining;
};

// The way from a scheme to the sink. It counts how many codings hold each pair, and watches for short codings.
class Delivery {
 public:
  Delivery(const Space& space, const CodingSize& size, const StreamKey& key, CodingSink& sink,
           const ProgressCallback& progress)
      : space_(space), size_(size), key_(key), sink_(sink), callback_(progress) {}

  void start(std::size_t codings);
  // The same for codings of larger groups, all from this list. Their positions in it then take the place of edges'.
  const Groups& start(std::size_t codings, Groups groups);
  // Thins and delivers a coding that is so many of those groups, from `first` on.
  void deliver_groups(std::size_t coding, std::size_t first, std::size_t count);

  // Thins a whole coding at random to the size asked for, and delivers it.
  void deliver(std::size_t coding, std::vector<Pair> pairs);
  // The same for a coding that needs no thinning, given as positions among the graph's edges.
  void deliver_edges(std::size_t coding, std::span<const Pair> edges, std::span<const std::size_t> positions);

  // For a scheme that delivers in parts, and thins, counts edges and reports progress by itself.
  CodingSink& sink() { return sink_; }
  Progress& progress() { return *progress_; }
  RandomStream thinning_stream(std::size_t coding) const { return RandomStream(key_.with("thinning").with(coding)); }
  // Adds to the number of codings that hold each edge from `first` on.
  void count_edges(std::size_t first, std::span<const std::uint16_t> codings);
  // Whether a coding that reached so many pairs is short. Refuses the run once the first few all are.
  bool is_short(std::size_t coding, std::size_t reached);

  // Ends the delivery.
  Pairing pairing();

  // Progress is counted in parts of a coding.
  static constexpr std::size_t steps_per_coding = 1024;

 private:
  // Returns whether the coding is short, and then leaves nothing.
  template <class Item>
  bool thin(std::size_t coding, std::vector<Item>& items);
  void count(std::span<const Pair> pairs);
  void merge_others();
  void hand_over(std::size_t coding, std::span<const Pair> pairs, bool too_small);

  const Space& space_;
  const CodingSize& size_;
  const StreamKey& key_;
  CodingSink& sink_;
  const ProgressCallback& callback_;
  std::optional<Progress> progress_;

  Groups groups_;
  HolderCounts edge_counts_;
  std::once_flag indexed_;
  std::vector<Pair> edges_;
  std::vector<std::size_t> first_edge_;

  std::mutex mutex_;
  // Pairs that are not edges: so many sorted and distinct, and then the latest as they came.
  std::vector<CountedPair> others_;
  std::size_t merged_others_ = 0;
  std::size_t codings_ = 0;
  std::vector<std::size_t> short_sizes_;
};

}  // namespace bml
