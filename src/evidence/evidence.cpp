#include "evidence/evidence.hpp"

#include "evidence/lost_terms.hpp"

namespace bml {
namespace {

// The tiles' influences must add up to the whole.
CrossingPairs crossing_pairs_in(Partition partition) {
  return partition == Partition::tiles ? CrossingPairs::halved : CrossingPairs::in_both;
}

std::size_t number_of(Partition partition) { return static_cast<std::size_t>(partition); }

}  // namespace

// The model's pairs come from a draw of their own, since fitting the codings needs the model.
Evidence::Evidence(const Plan& plan, const Frame& frame, std::span<const double> response, const Basis& basis,
                   std::uint64_t replication)
    : plan_(plan),
      family_(spec_of(plan.options().family)),
      data_{frame, response, basis, plan.options(),
            [this]() -> const Pairing& { return *once([&] { return plan_.pairing(); }); }},
      replication_(replication) {}

Evidence::Evidence(const Evidence& original, const Basis& working)
    : plan_(original.plan_),
      family_(spec_of(Family::gaussian)),
      data_{original.frame(), {}, working, plan_.options(), original.data_.pairing},
      replication_(original.replication_) {}

const Model& Evidence::model() const {
  return *once([&] { return family().make(data_); });
}

const CodingFits& Evidence::codings() const {
  return once([&] { return CodingFits(plan_, model()); });
}

// A study that keeps its codings and asks only for `pooled` need not fit each of them.
const Pairing& Evidence::pairing() const {
  if (plan_.keeps_codings()) return *plan_.pairing();
  return plan_.options().family == Family::gaussian ? *codings().pairing : data_.pairing();
}

const BlockSums& Evidence::pooled_sums(Partition partition) const {
  const auto sum = [&] {
    return BlockSums::of_pairs(*model().empty_sums(), pairing(), plan_.blocks(partition), crossing_pairs_in(partition));
  };
  return once(sum, number_of(partition));
}

const BlockSums& Evidence::unit_moments(Partition partition) const {
  return once([&] { return unit_moments_by(plan_.blocks(partition)); }, number_of(partition));
}

BlockSums Evidence::unit_moments_by(const Blocks& blocks) const {
  if (plan_.rows().panel) return BlockSums::of_units(basis().row_moments(), blocks_of_rows(plan_.rows(), blocks));
  return BlockSums::of_units(basis().row_moments(), blocks);
}

const InstrumentStart& Evidence::start() const {
  return start_ != nullptr ? *start_ : once([&] { return InstrumentStart(edge_moments(), basis()); });
}

const BlockSums& Evidence::edge_moments(Partition partition) const {
  const auto sum = [&] {
    return BlockSums::of_pairs(basis().pair_moments(), plan_.edges(), plan_.blocks(partition),
                               crossing_pairs_in(partition));
  };
  return once(sum, number_of(partition));
}

const std::vector<std::size_t>& Evidence::lost_terms(Partition partition) const {
  const auto find = [&] {
    return frame().absorbed_groups.empty() ? terms_lost_with_a_block(unit_moments(partition), basis())
                                           : terms_lost_with(plan_.blocks(partition));
  };
  return once_for_predictors(find, number_of(partition));
}

std::vector<std::size_t> Evidence::terms_lost_with(const Blocks& blocks) const {
  if (!frame().absorbed_groups.empty())
    return terms_lost_beside_effects(frame(), basis(), basis().locations(), blocks_of_rows(plan_.rows(), blocks));
  return terms_lost_with_a_block(unit_moments_by(blocks), basis());
}

double Evidence::absorbed_share() const {
  return static_cast<double>(frame().absorbed_effects) / static_cast<double>(plan_.rows().size());
}

}  // namespace bml
