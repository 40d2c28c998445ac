#include "influence/patches.hpp"

#include <algorithm>
#include <map>

#include <boost/pending/disjoint_sets.hpp>

#include "space/panel.hpp"

namespace bml {
namespace {

Unit unit_in(const Space& rows, Unit slot) { return rows.panel ? rows.panel->unit_of_slot[slot] : slot; }

// Gives the share of the units at which one of these predictors has a rare value.
double share_of_map(const Sample& sample, const std::vector<std::size_t>& predictors) {
  const Space& rows = sample.plan().rows();
  std::vector<bool> is_covered(rows.units().size());
  for (const std::size_t predictor : predictors) {
    for (const auto& [row, value] : sample.rare_values()[predictor])
      is_covered[unit_in(rows, rows.locations.unit_of_row[row])] = true;
  }
  return static_cast<double>(std::ranges::count(is_covered, true)) / static_cast<double>(is_covered.size());
}

bool divides_the_map(const Sample& sample, std::size_t predictor) {
  const std::vector<Predictor>& all = sample.frame().predictors;
  const std::string& group = all[predictor].group;
  std::vector<std::size_t> levels;
  for (std::size_t other = 0; other < all.size() && !group.empty(); ++other) {
    if (all[other].group == group) levels.push_back(other);
  }
  return !levels.empty() && sample.once_for_predictors([&] { return share_of_map(sample, levels) > 0.5; }, levels[0]);
}

// Names the patch of each rare value, or gives no_patch. The rows of one unit of a panel are in one patch.
std::vector<std::uint32_t> patch_of_each(const Space& rows, const RareValues& rare, const Blocks& blocks) {
  boost::disjoint_sets_with_storage<> sets(rare.size());
  const auto slot_of = [&](std::size_t index) { return rows.locations.unit_of_row[rare[index].first]; };
  const auto join_or_note = [&](std::uint32_t& first, std::size_t index) {
    if (first == no_patch) first = index;
    sets.union_set(std::size_t{first}, index);
  };
  std::vector<std::uint32_t> in_slot(rows.size(), no_patch);
  std::vector<std::uint32_t> in_unit(rows.units().size(), no_patch);
  for (std::size_t index = 0; index < rare.size(); ++index) {
    join_or_note(in_unit[unit_in(rows, slot_of(index))], index);
    for (const Unit other : rows.neighbors[slot_of(index)]) {
      if (in_slot[other] != no_patch && rare[in_slot[other]].second == rare[index].second)
        join_or_note(in_slot[other], index);
    }
    in_slot[slot_of(index)] = index;
  }
  const auto units_by_patch = [&] {
    std::vector<std::size_t> sizes(rare.size());
    for (const std::size_t index : in_unit) {
      if (index != no_patch) ++sizes[sets.find_set(index)];
    }
    return sizes;
  };

  // The graph can cut a region in pieces. Large pieces that share a block are taken to be one.
  std::vector<std::size_t> sizes = units_by_patch();
  const std::size_t all = in_unit.size() - std::ranges::count(in_unit, no_patch);
  std::vector<bool> is_large(rare.size());
  for (std::size_t index = 0; index < rare.size(); ++index) is_large[index] = 5 * sizes[sets.find_set(index)] >= all;
  std::vector<std::uint32_t> in_block(blocks.count, no_patch);
  for (std::size_t index = 0; index < rare.size(); ++index) {
    if (is_large[index]) join_or_note(in_block[blocks.of_unit[unit_in(rows, slot_of(index))]], index);
  }
  sizes = units_by_patch();
  std::vector<std::uint32_t> patches(rare.size());
  for (std::size_t index = 0; index < rare.size(); ++index) {
    const std::size_t patch = sets.find_set(index);
    patches[index] = 6 * sizes[patch] > in_unit.size() ? no_patch : patch;
  }
  return patches;
}

std::vector<std::uint32_t> find_patches(const Sample& sample, std::size_t predictor, const Blocks& blocks) {
  const RareValues& rare = sample.rare_values()[predictor];
  if (rare.empty() || share_of_map(sample, {predictor}) > 1.0 / 3 || divides_the_map(sample, predictor)) return {};
  const Space& rows = sample.plan().rows();
  const std::vector<std::uint32_t> patches = patch_of_each(rows, rare, blocks);
  // A patch reaches into the blocks of its rows' neighbors too, through their pairs.
  std::vector<std::map<std::uint32_t, std::size_t>> ties(blocks.count);
  for (std::size_t index = 0; index < rare.size(); ++index) {
    const Unit slot = rows.locations.unit_of_row[rare[index].first];
    const std::uint32_t own = blocks.of_unit[unit_in(rows, slot)];
    ties[own][patches[index]] += 1 + rows.neighbors[slot].size();
    for (const Unit other : rows.neighbors[slot]) {
      if (const std::uint32_t block = blocks.of_unit[unit_in(rows, other)]; block != own) ++ties[block][patches[index]];
    }
  }
  std::vector<std::uint32_t> by_block;
  by_block.reserve(ties.size());
  for (const auto& own : ties) {
    const auto strongest = std::ranges::max_element(own, {}, [](const auto& tie) { return tie.second; });
    by_block.push_back(own.empty() ? no_patch : strongest->first);
  }
  return by_block;
}

}  // namespace

const std::vector<std::uint32_t>& patches_by_block(const Sample& sample, std::size_t coefficient, Partition partition) {
  const auto find = [&]() -> std::vector<std::uint32_t> {
    const std::size_t first = sample.frame().intercept ? 1 : 0;
    // Blocks that the user gives say for themselves how far a shock reaches.
    if (coefficient < first || coefficient - first >= sample.frame().predictors.size() ||
        (partition == Partition::blocks && sample.plan().has_given_blocks()))
      return {};
    return find_patches(sample, coefficient - first, sample.plan().blocks(partition));
  };
  return sample.once_for_predictors(find, 2 * coefficient + static_cast<std::size_t>(partition));
}

}  // namespace bml
