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
  if (options.scheme == Scheme::file)
    return options.group_size > 2 ? options.given_groups.size() : options.given.size();
  return options.scheme == Scheme::lattice ? std::min<std::size_t>(12, options.count) : options.count;
}

void validate(const CodingOptions& options) {
  if (options.group_size < 2 || options.group_size > limits::group_size)
    fail("codings.group_size is {}. It must be from 2 to {}.", options.group_size, limits::group_size);
  if (options.group_size > 2 && options.scheme != Scheme::random && options.scheme != Scheme::file) {
    fail(R"(codings.scheme "{}" makes only pairs. Use the scheme "random" for groups of {}.)", name(options.scheme),
         options.group_size);
  }
  if (options.group_size > 2 ? !options.given.empty() : !options.given_groups.empty())
    fail("the given codings do not suit a group_size of {}. Pairs go in `given`, and larger groups in `given_groups`.",
         options.group_size);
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

Pairing draw_codings(const Space& space, const CodingOptions& options, const CodingSize& size, const StreamKey& key,
                     CodingSink& sink, const ProgressCallback& progress) {
  validate(options);
  if (space.neighbors.entries() == 0 && options.scheme != Scheme::file && options.scheme != Scheme::cells) {
    fail("no row has a neighbor, so there are no pairs. Widen the settings under \"neighbors\".");
  }
  const Exclusion exclusion(space, options.buffer);
  Delivery delivery(space, size, key, sink, progress);
  const CodingTask task{space, options, exclusion, size, key, delivery};
  switch (options.scheme) {
    case Scheme::random:
      options.group_size > 2 ? sweep_groups(task) : suits_darts(task) ? throw_darts(task) : sweep_codings(task);
      break;
    case Scheme::lattice: lattice_codings(task); break;
    case Scheme::all: all_codings(task); break;
    case Scheme::file: options.group_size > 2 ? given_group_codings(task) : given_codings(task); break;
    case Scheme::nearest: nearest_codings(task); break;
    case Scheme::cells: cell_codings(task); break;
  }
  return delivery.pairing();
}

void StoredCodings::start(std::size_t codings) {
  lists_.assign(codings, {});
  members_.assign(codings, {});
  short_.assign(codings, 0);
}

void StoredCodings::add(std::size_t coding, std::span<const Pair> pairs) {
  lists_[coding].insert(lists_[coding].end(), pairs.begin(), pairs.end());
}

void StoredCodings::add_groups(std::size_t coding, std::span<const Unit> members) {
  members_[coding].insert(members_[coding].end(), members.begin(), members.end());
}

void StoredCodings::finish(std::size_t coding, bool is_short) {
  lists_[coding].shrink_to_fit();
  short_[coding] = is_short ? 1 : 0;
}

void StoredCodings::replay(CodingSink& sink) const {
  sink.start(lists_.size());
  parallel_for(lists_.size(), [&](std::size_t coding) {
    members_[coding].empty() ? sink.add(coding, lists_[coding]) : sink.add_groups(coding, members_[coding]);
    sink.finish(coding, is_short(coding));
  });
}

std::vector<Link> given_links(const CodingOptions& options) {
  std::vector<Link> links;
  for (const std::vector<Link>& coding : options.given) links.insert(links.end(), coding.begin(), coding.end());
  for (const std::vector<std::size_t>& rows : options.given_groups) {
    for (std::size_t second = 0; second < rows.size(); ++second) {
      for (std::size_t first = second - second % options.group_size; first < second; ++first)
        links.push_back({rows[first], rows[second]});
    }
  }
  return links;
}

}  // namespace bml
