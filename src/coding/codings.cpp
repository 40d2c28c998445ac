#include "coding/codings.hpp"

#include "coding/schemes.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"

namespace bml {

CodingSize resolve_size(const CodingOptions& options, std::size_t units, std::size_t columns) {
  if (!std::holds_alternative<AutoSize>(options.pairs)) return options.pairs;
  const bool is_fixed = options.scheme == Scheme::lattice || options.scheme == Scheme::file;
  // Half a maximal coding then holds about 20 pairs a parameter.
  if (!is_fixed && units >= 320 * (columns + 2)) return Share{0.5};
  return Maximal{};
}

std::size_t planned_count(const CodingOptions& options) {
  if (options.scheme == Scheme::file) return options.given.size();
  return options.scheme == Scheme::lattice ? std::min<std::size_t>(12, options.count) : options.count;
}

void validate(const CodingOptions& options) {
  const std::size_t count = planned_count(options);
  if (count == 0 || count > limits::codings) {
    fail("there are {} codings. There must be from 1 to {}.", grouped(count), grouped(limits::codings));
  }
  if (const auto* share = std::get_if<Share>(&options.pairs);
      share != nullptr && !(share->value > 0 && share->value <= 1)) {
    fail("codings.pairs.share is {}. It must be above 0 and at most 1.", share->value);
  }
  const auto* exactly = std::get_if<Exactly>(&options.pairs);
  if (exactly != nullptr && exactly->pairs == 0) fail("codings.pairs is 0. It must be at least 1.");
  if (options.scheme == Scheme::all && exactly == nullptr) {
    fail("codings.scheme \"all\" lists the codings of one size. Set codings.pairs to a number.");
  }
  if (options.scheme == Scheme::cells && !(options.cell_size > 0))
    fail("codings.cell_size is {}. It must be above 0.", options.cell_size);
  if (options.buffer.distance && !(*options.buffer.distance >= 0)) {
    fail("codings.buffer.distance is {}. It must be 0 or more.", *options.buffer.distance);
  }
}

DrawnPairs draw_codings(const Space& space, const CodingOptions& options, const CodingSize& size, const StreamKey& key,
                        CodingSink& sink, const ProgressCallback& progress) {
  validate(options);
  if (space.edges.empty() && options.scheme != Scheme::file && options.scheme != Scheme::cells) {
    fail("no row has a neighbor, so there are no pairs. Widen the settings under \"neighbors\".");
  }
  const Exclusion exclusion(space, options.buffer);
  Delivery delivery(space, size, key, sink, progress);
  const CodingTask task{space, options, exclusion, size, key, delivery};
  switch (options.scheme) {
    case Scheme::random: suits_darts(task) ? throw_darts(task) : sweep_codings(task); break;
    case Scheme::lattice: lattice_codings(task); break;
    case Scheme::all: all_codings(task); break;
    case Scheme::file: given_codings(task); break;
    case Scheme::nearest: nearest_codings(task); break;
    case Scheme::cells: cell_codings(task); break;
  }
  return delivery.drawn_pairs();
}

void StoredCodings::start(std::size_t codings) {
  lists_.assign(codings, {});
  short_.assign(codings, 0);
}

void StoredCodings::add(std::size_t coding, std::span<const Pair> pairs) {
  lists_[coding].insert(lists_[coding].end(), pairs.begin(), pairs.end());
}

void StoredCodings::finish(std::size_t coding, bool is_short) {
  lists_[coding].shrink_to_fit();
  short_[coding] = is_short ? 1 : 0;
}

void StoredCodings::replay(CodingSink& sink) const {
  sink.start(lists_.size());
  parallel_for(lists_.size(), [&](std::size_t coding) {
    sink.add(coding, lists_[coding]);
    sink.finish(coding, is_short(coding));
  });
}

}  // namespace bml
