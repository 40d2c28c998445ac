#include "plan/plan.hpp"

#include "space/panel.hpp"

namespace bml {

Plan::Plan(const Graph& graph, Options options, std::size_t columns, std::shared_ptr<const BorderPairs> pairs)
    : graph_(graph),
      border_pairs_(std::move(pairs)),
      columns_(columns),
      options_(std::move(options)),
      coding_size_(resolve_size(options_.codings, space().size(), columns)),
      key_(StreamKey(options_.seed).with("codings")) {}

const Blocks& Plan::compact(std::size_t count) const {
  return shared_->get([&] { return compact_blocks(space(), count); }, count);
}

const Traces& Plan::traces(const Space& units) const {
  return *once([&] { return std::make_unique<Traces>(units, options_.seed); });
}

bool Plan::has_tiles() const {
  return once([&] { return obstacle_to_tiles(space()).empty(); });
}

const Tiles& Plan::tiles() const {
  return once([&] {
    const Locations& locations = space().locations;
    // On large data `tuned` needs 512 blocks. Where every cut is an exact half, those are the tiles' quarters.
    constexpr std::size_t parts = 4;
    if (locations.size() < 100'000 || locations.distinct_count() < locations.size())
      return as_tiles(space(), compact_blocks(space(), tile_count(space())));
    Blocks tiles{most_tiles, compact(parts * most_tiles).of_unit};
    for (std::uint32_t& tile : tiles.of_unit) tile /= parts;
    return as_tiles(space(), std::move(tiles));
  });
}

const Blocks& Plan::blocks(Partition partition) const {
  if (partition == Partition::tiles) return tiles().blocks;
  return once([&] {
    const InferenceOptions& inference = options_.inference;
    return has_given_blocks() ? labeled_blocks(space().locations, inference.block_labels)
                              : compact_blocks(space(), inference.blocks.value_or(default_block_count(space().size())));
  });
}

std::shared_ptr<const Pairing> Plan::draw(CodingSink& sink) const {
  if (stored_) {
    stored_->replay(sink);
    return stored_pairing_;
  }
  return std::make_shared<Pairing>(
      draw_codings(space(), options_.codings, coding_size_, key_, sink, options_.progress));
}

std::shared_ptr<const Pairing> Plan::pairing() const {
  if (stored_) return stored_pairing_;
  struct Discarding final : CodingSink {
    void start(std::size_t /*codings*/) override {}
    void add(std::size_t /*coding*/, std::span<const Pair> /*pairs*/) override {}
    void finish(std::size_t /*coding*/, bool /*is_short*/) override {}
  } sink;
  return draw(sink);
}

void Plan::redraw_codings(const StreamKey& key) {
  key_ = key.with("codings");
  stored_ = nullptr;
  stored_pairing_ = nullptr;
}

void Plan::keep_codings() {
  // No coding has more than n / 2 pairs, so this is at most 512 MB, and usually a sixth of that.
  constexpr std::size_t most_pairs = 1U << 26U;
  const auto* exactly = std::get_if<Exactly>(&coding_size_);
  if (planned_count(options_.codings) *
          (exactly != nullptr ? exactly->pairs * options_.codings.group_size / 2 : space().size() / 2) >
      most_pairs)
    return;
  auto stored = std::make_unique<StoredCodings>();
  stored_pairing_ = draw(*stored);
  stored_ = std::move(stored);
  kept_values_ = std::make_shared<LazyValues>();
}

const Adjacency& Plan::edges() const {
  if (options_.codings.scheme != Scheme::file) return space().neighbors;
  return once([&] {
    const std::vector<Unit>& units = space().locations.unit_of_row;
    std::vector<Pair> pairs;
    for (const Link link : given_links(options_.codings))
      pairs.push_back(ordered_pair(units.at(link.first), units.at(link.second)));
    return Adjacency::from_pairs(units.size(), pairs);
  });
}

const Pieces& Plan::pieces() const {
  return once([&] { return count_pieces(space()); });
}

const Adjacency& Plan::row_edges() const {
  if (options_.codings.scheme != Scheme::file) return rows().neighbors;
  if (!rows().panel) return edges();
  return once([&] {
    std::vector<Pair> pairs;
    edges().each_pair([&](Pair edge) {
      rows().panel->each_shared_period(edge, [&](Unit first, Unit second) { pairs.push_back({first, second}); });
    });
    return Adjacency::from_pairs(rows().size(), pairs);
  });
}

}  // namespace bml
