#include "sample/sample.hpp"

#include "sample/lost_terms.hpp"
#include "sample/refitted_effects.hpp"

namespace bml {
namespace {

// The tiles' influences must add up to the whole.
CrossingPairs crossing_pairs_in(Partition partition) {
  return partition == Partition::tiles ? CrossingPairs::halved : CrossingPairs::in_both;
}

std::size_t number_of(Partition partition) { return static_cast<std::size_t>(partition); }

// Sums by blocks that the plan owns. A plan that serves many small data sets sorts its pairs into them only once.
template <class Source>
BlockSums sums_under(const Plan& plan, const Sums& empty, const Source& source, const Blocks& blocks,
                     CrossingPairs crossing) {
  constexpr std::size_t most_edges = 1'000'000;
  if (!plan.keeps_codings() || plan.options().codings.group_size > 2 || plan.edges().pair_count() > most_edges)
    return BlockSums::of_pairs(empty, source, blocks, crossing);
  const auto list = [&] { return pairs_by_block(source, blocks, crossing); };
  const std::size_t number = reinterpret_cast<std::uintptr_t>(&blocks) + static_cast<std::size_t>(crossing);
  return BlockSums::of_lists(empty, plan.kept_values().get(list, number));
}

}  // namespace

// The model's pairs come from a draw of their own, since fitting the codings needs the model.
Sample::Sample(const Plan& plan, const Frame& frame, std::span<const double> response, const Basis& basis,
               std::uint64_t replication)
    : plan_(plan),
      features_(features_of(plan.options()) + features_of(plan.graph()) + features_of(frame)),
      family_(spec_of(plan.options().family)),
      data_{frame, response, basis, plan.options(),
            [this]() -> const Pairing& { return *once([&] { return plan_.pairing(); }); }},
      replication_(replication) {}

Sample::Sample(const Sample& original, const Basis& working)
    : plan_(original.plan_),
      features_(original.features_),
      family_(spec_of(Family::gaussian)),
      data_{original.frame(), {}, working, plan_.options(), original.data_.pairing},
      replication_(original.replication_) {}

const Model& Sample::model() const {
  return *once([&] { return family().make(data_); });
}

const CodingFits& Sample::codings() const {
  return once([&] { return CodingFits(plan_, model()); });
}

// A study that keeps its codings and asks only for `pooled` need not fit each of them.
const Pairing& Sample::pairing() const {
  if (plan_.keeps_codings()) return *plan_.pairing();
  return has(Feature::non_gaussian) ? data_.pairing() : *codings().pairing;
}

const EffectGroups& Sample::effect_groups() const {
  return once_for_predictors([&] { return EffectGroups(frame(), basis().locations()); });
}

const PairAbsorber& Sample::pair_absorber() const {
  return once_for_predictors([&] { return PairAbsorber(effect_groups(), plan_.row_edges()); });
}

template <class Source>
BlockSums Sample::with_refitted_effects(BlockSums sums, const Source& source, const Blocks& blocks,
                                        CrossingPairs crossing, const UnitRows& rows,
                                        std::optional<double> tuning) const {
  if (has_absorbed_groups()) {
    RefittedEffects{effect_groups(), rows, tuning}.add_to(sums, pairs_by_block(source, blocks, crossing),
                                                          basis().panel(), blocks_of_rows(plan_.rows(), blocks));
  }
  return sums;
}

const BlockSums& Sample::pooled_sums(Partition partition) const {
  const auto sum = [&] {
    const Blocks& blocks = plan_.blocks(partition);
    const CrossingPairs crossing = crossing_pairs_in(partition);
    return with_refitted_effects(sums_under(plan_, *model().empty_sums(), pairing(), blocks, crossing), pairing(),
                                 blocks, crossing, basis().rows());
  };
  return once(sum, number_of(partition));
}

BlockSums Sample::pooled_sums_by(const Blocks& blocks) const {
  return with_refitted_effects(BlockSums::of_pairs(*model().empty_sums(), pairing(), blocks), pairing(), blocks,
                               CrossingPairs::in_both, basis().rows());
}

const BlockSums& Sample::unit_moments(Partition partition) const {
  const auto sum_by = [&](const Blocks& of_rows) {
    BlockSums sums = BlockSums::of_units(basis().row_moments(), of_rows);
    if (has_absorbed_groups())
      RefittedEffects{effect_groups(), basis().rows()}.add_to(sums, pairs_by_block(of_rows), nullptr, of_rows);
    return sums;
  };
  const auto sum = [&] {
    const Blocks& blocks = plan_.blocks(partition);
    return plan_.rows().panel ? sum_by(blocks_of_rows(plan_.rows(), blocks)) : sum_by(blocks);
  };
  return once(sum, number_of(partition));
}

const InstrumentStart& Sample::start() const {
  return start_ != nullptr ? *start_ : once([&] { return InstrumentStart(edge_moments(), basis()); });
}

const BlockSums& Sample::edge_moments(Partition partition) const {
  const auto sum = [&] {
    const Blocks& blocks = plan_.blocks(partition);
    const CrossingPairs crossing = crossing_pairs_in(partition);
    return with_refitted_effects(sums_under(plan_, basis().pair_moments(), plan_.edges(), blocks, crossing),
                                 plan_.edges(), blocks, crossing, basis().rows());
  };
  return once(sum, number_of(partition));
}

BlockSums Sample::edge_moments_of(const UnitRows& swept, double tuning, Partition partition) const {
  const Blocks& blocks = plan_.blocks(partition);
  const CrossingPairs crossing = crossing_pairs_in(partition);
  return with_refitted_effects(sums_under(plan_, Moments(swept, {basis().panel()}), plan_.edges(), blocks, crossing),
                               plan_.edges(), blocks, crossing, swept, tuning);
}

BlockSums Sample::halved_edge_moments(const Moments& empty, const Blocks& blocks) const {
  return sums_under(plan_, empty, plan_.edges(), blocks, CrossingPairs::halved);
}

BlockSums Sample::row_pair_moments(std::span<const WeightedPair> pairs, const UnitRows& rows, const Blocks& of_rows,
                                   std::optional<double> tuning) const {
  const PairsByBlock lists = pairs_by_block(pairs, of_rows);
  BlockSums sums = BlockSums::of_lists(Moments(rows), lists);
  if (has_absorbed_groups()) RefittedEffects{effect_groups(), rows, tuning}.add_to(sums, lists, nullptr, of_rows);
  return sums;
}

const Matrix& Sample::lost_directions(Partition partition) const {
  return once_for_predictors([&] { return directions_lost_with(plan_.blocks(partition)); }, number_of(partition));
}

Matrix Sample::directions_lost_with(const Blocks& blocks) const {
  return plan_.rows().panel ? directions_lost_with_rows(blocks_of_rows(plan_.rows(), blocks))
                            : directions_lost_with_rows(blocks);
}

Matrix Sample::directions_lost_with_rows(const Blocks& of_rows) const {
  return has_absorbed_groups() ? directions_lost_beside_effects(frame(), basis(), of_rows)
                               : directions_lost_with_a_block(basis(), of_rows);
}

Matrix Sample::directions_lost_at_fixed_effects(const Blocks& blocks) const {
  return plan_.rows().panel ? directions_lost_with_a_block(basis(), blocks_of_rows(plan_.rows(), blocks))
                            : directions_lost_with_a_block(basis(), blocks);
}

const std::vector<RareValues>& Sample::rare_values() const {
  return once_for_predictors([&] {
    std::vector<RareValues> all(frame().predictors.size());
    parallel_for(all.size(), [&](std::size_t column) {
      const Predictor& predictor = frame().predictors[column];
      all[column] = has_absorbed_groups() ? predictor.rare_values_before_sweep : rare_values_of(predictor.values);
    });
    return all;
  });
}

double Sample::absorbed_share() const {
  return static_cast<double>(frame().absorbed_effects) / static_cast<double>(plan_.rows().size());
}

}  // namespace bml
