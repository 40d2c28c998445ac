#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/wording.hpp"
#include "diagnose/warnings.hpp"
#include "influence/tile_influence.hpp"
#include "method/methods.hpp"
#include "pairs/two_stage.hpp"

namespace bml {
namespace {

// What a dummy for one row would do to the coefficients, in the linear regression that behaves like an estimator. With
// M = Z' Omega Z over the edges, that is K (Omega z)_i (Omega e)_i / (Omega_ii - leverage), where K is Mxx^-1.
class RowDeletions {
 public:
  RowDeletions(const Sample& sample, Estimator estimator)
      : linear_(linearization_of(sample, estimator)),
        basis_(linear_.sample.basis()),
        edges_(spec_of(estimator).ignores_neighbors ? nullptr : &sample.plan().row_edges()),
        weight_(weight_of_differences(linear_.sample, linear_.estimator)),
        residual_weights_(basis_.residual_weights(fit_of(sample, estimator).estimate.head(basis_.columns()))) {
    const BlockSums& moments = edges_ != nullptr ? linear_.sample.edge_moments() : linear_.sample.unit_moments();
    sensitivity_ = TwoStage(Moments::of(*moments.total).combined(1, weight_), basis_).sensitivity();
  }

  // Gives how much of a coefficient is due to the row.
  double effect(Unit row, std::size_t term) const {
    Vector weighted = values_of(row);
    double own = 1;
    if (edges_ != nullptr) {
      weighted *= own = static_cast<double>((*edges_)[row].size()) * (1 + weight_) / 2;
      for (const Unit other : (*edges_)[row]) weighted += (1 - weight_) / 2 * values_of(other);
    }
    const Vector move = sensitivity_ * weighted;
    const double left = own - weighted.head(move.size()).dot(move);
    if (!(left > 1e-12 * own)) return 0;
    return basis_.response_scale() * basis_.transform().row(term).dot(move) * weighted.dot(residual_weights_) / left;
  }

 private:
  Vector values_of(Unit row) const {
    const UnitRows& rows = basis_.rows();
    Vector values = Vector::Constant(rows.width(), rows.constant().value_or(0));
    values.tail(rows.stored()) = Eigen::Map<const Vector>(rows[row], rows.stored());
    return values;
  }

  Linearization linear_;
  const Basis& basis_;
  const Adjacency* edges_;
  double weight_;
  Vector residual_weights_;
  Matrix sensitivity_;
};

// Lists the blocks that each move a term by more than the se from all the lesser ones.
std::vector<Eigen::Index> suspect_blocks(const Vector& deletions) {
  std::vector<Eigen::Index> order(deletions.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](Eigen::Index block) { return std::abs(deletions[block]); });
  // Enough must be left to give an se.
  std::ptrdiff_t count = std::max<std::ptrdiff_t>(1, deletions.size() / 5);
  while (count > 0 &&
         !(std::abs(deletions[order[count - 1]]) > deletions(std::vector(order.begin() + count, order.end())).norm()))
    --count;
  order.resize(count);
  return order;
}

struct RowEffect {
  Unit row = 0;
  double effect = 0;
};

// Finds the row with the largest effect in each suspect block, and keeps those that exceed the se without all of them.
std::vector<RowEffect> rows_beyond_se(Vector deletions, const std::vector<Eigen::Index>& suspects, const Blocks& blocks,
                                      const RowDeletions& by_row, std::size_t term) {
  std::vector<RowEffect> largest(suspects.size());
  parallel_for(suspects.size(), [&](std::size_t index) {
    for (Unit row = 0; row < blocks.of_unit.size(); ++row) {
      const double effect = blocks.of_unit[row] == suspects[index] ? by_row.effect(row, term) : 0;
      if (std::abs(effect) > std::abs(largest[index].effect)) largest[index] = {row, effect};
    }
    deletions[suspects[index]] -= largest[index].effect;
  });
  std::erase_if(largest, [se = deletions.norm()](const RowEffect& one) { return !(std::abs(one.effect) > se); });
  return largest;
}

}  // namespace

void add_influential_rows(const Sample& sample, const TableHints* hints, Result& result) {
  const MethodResult& headline = result.methods[result.headline];
  const Estimator estimator = resampled_as(headline.method.estimator);
  if (spec_of(estimator).resampling == nullptr || fit_of(sample, estimator).status != Status::ok) return;
  const Matrix deletions = coefficient_deletions(sample, estimator, Partition::blocks);
  const Space& rows = sample.plan().rows();
  const std::size_t first = sample.frame().intercept ? 1 : 0;
  std::optional<RowDeletions> by_row;
  std::optional<Blocks> blocks;
  std::vector<std::string> findings;
  for (std::size_t term = first; term < sample.basis().columns(); ++term) {
    // Each row of a rare dummy moves it, and its interval allows for that.
    const std::size_t rare = term - first < sample.rare_values().size() ? sample.rare_values()[term - first].size() : 0;
    if (jackknife_of(sample, estimator).status[term] != Status::ok || (rare > 0 && rare < 30)) continue;
    const std::vector<Eigen::Index> suspects = suspect_blocks(deletions.col(term));
    if (suspects.empty() || headline.terms[term].status != Status::ok) continue;
    if (!by_row) by_row.emplace(sample, estimator);
    if (!blocks) blocks = blocks_of_rows(rows, sample.plan().blocks());
    for (const auto& [unit, effect] : rows_beyond_se(deletions.col(term), suspects, *blocks, *by_row, term)) {
      const std::size_t row = rows.locations.row_of_unit[unit];
      const double estimate = headline.terms[term].estimate;
      findings.push_back(fmt::format(
          "without {}, {} would be about {:.3g} and not {:.3g}",
          hints != nullptr && hints->place_of_row ? hints->place_of_row(row) : fmt::format("row {}", row + 1),
          shortened(result.terms[term], 40), estimate - effect, estimate));
    }
  }
  if (findings.empty()) return;
  constexpr std::size_t most_named = 3;
  result.warnings.push_back(
      {"influential_rows",
       fmt::format("One row can move a slope by more than its se: {}{}. Check such rows, and correct them or filter "
                   "them out if they are errors.",
                   fmt::join(std::span(findings).first(std::min(findings.size(), most_named)), "; "),
                   findings.size() > most_named ? fmt::format("; and {} more", findings.size() - most_named) : "")});
}

}  // namespace bml
