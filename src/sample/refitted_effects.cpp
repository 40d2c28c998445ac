#include "sample/refitted_effects.hpp"

#include <array>

#include <Eigen/Eigenvalues>

#include "core/parallel.hpp"
#include "linalg/products.hpp"
#include "linalg/whitening.hpp"
#include "pairs/profile.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

// A group's dummy d has three kinds of products with the variables z and with itself: over the pairs' sums, over their
// differences, and over single rows. Each kind takes the sum of d z, followed by that of d d.
enum ProductKind : std::uint8_t { over_sums, over_differences, over_rows, product_kinds };

// Accumulates those products over one block's pairs and rows, for the groups that they touch.
class GroupProducts {
 public:
  GroupProducts(const RefittedEffects& effects, std::span<const std::size_t> changing)
      : groups_(effects.groups),
        rows_(effects.rows),
        changing_(changing),
        width_(rows_.stored() + 1),
        slots_(groups_.count()) {}

  void add_pair(Unit first, Unit second, double weight) {
    for (const std::size_t effect : changing_) {
      const std::uint32_t of_first = groups_.of(first)[effect];
      const std::uint32_t of_second = groups_.of(second)[effect];
      const bool is_shared = of_first == of_second;
      add_to_group(of_first, first, second, weight, groups_.scale(first, effect),
                   is_shared ? groups_.scale(second, effect) : 0);
      if (!is_shared) add_to_group(of_second, first, second, weight, 0, groups_.scale(second, effect));
    }
  }

  void add_row(Unit unit) {
    for (const std::size_t effect : changing_) {
      double* const own = values_of(groups_.of(unit)[effect]) + over_rows * width_;
      for (std::size_t column = 0; column + 1 < width_; ++column)
        own[column] += groups_.scale(unit, effect) * rows_[unit][column];
      own[width_ - 1] += groups_.scale(unit, effect) * groups_.scale(unit, effect);
    }
  }

  // The groups, and a column of products for each.
  std::pair<std::vector<std::uint32_t>, Matrix> result() const {
    return {touched_, Eigen::Map<const Matrix>(values_.data(), product_kinds * width_, touched_.size())};
  }

 private:
  double* values_of(std::uint32_t group) {
    if (slots_[group] == 0) {
      touched_.push_back(group);
      slots_[group] = touched_.size();
      values_.resize(values_.size() + product_kinds * width_);
    }
    return values_.data() + (slots_[group] - std::size_t{1}) * product_kinds * width_;
  }

  void add_to_group(std::uint32_t group, Unit first, Unit second, double weight, double in_first, double in_second) {
    double* const sums = values_of(group);
    double* const differences = sums + width_;
    const double of_sum = weight * (in_first + in_second);
    const double of_difference = weight * (in_first - in_second);
    const double* const a = rows_[first];
    const double* const b = rows_[second];
    const std::size_t columns = width_ - 1;
    for (std::size_t column = 0; column < columns; ++column) {
      sums[column] += of_sum * (a[column] + b[column]);
      differences[column] += of_difference * (a[column] - b[column]);
    }
    sums[columns] += of_sum * (in_first + in_second);
    differences[columns] += of_difference * (in_first - in_second);
  }

  const EffectGroups& groups_;
  const UnitRows& rows_;
  std::span<const std::size_t> changing_;
  std::size_t width_;
  // Holds each group's position in `touched_`, counted from 1, or 0 if the group is untouched.
  std::vector<std::uint32_t> slots_;
  std::vector<std::uint32_t> touched_;
  std::vector<double> values_;
};

// Lists the effects that deleting a block can change: those with a group in several blocks or, under `tuned`, all.
std::vector<std::size_t> changing_effects(const RefittedEffects& effects, const Blocks& blocks) {
  std::vector<std::size_t> changing;
  std::vector<std::uint32_t> block_of_group(effects.groups.count(), blocks.count);
  for (std::size_t effect = 0; effect < effects.groups.effects(); ++effect) {
    bool changes = effects.tuning.has_value();
    for (Unit unit = 0; unit < effects.groups.units() && !changes; ++unit) {
      const std::uint32_t before = std::exchange(block_of_group[effects.groups.of(unit)[effect]], blocks.of_unit[unit]);
      changes = before != blocks.count && before != blocks.of_unit[unit];
    }
    if (changes) changing.push_back(effect);
  }
  return changing;
}

// Holding the other groups fixed can overstate a change. So it may take at most three quarters of the remaining
// products in any direction, which keeps them positive.
Matrix bounded_change(const Matrix& change, const Matrix& remaining) {
  constexpr double most_taken = 0.75;
  if (inverse_root(most_taken * remaining + change)) return change;
  const Matrix root = whiten(remaining).directions;
  if (root.cols() == 0) return Matrix::Zero(change.rows(), change.cols());
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(product_of(product_of(Matrix(root.transpose()), change), root));
  const Matrix axes = product_of(remaining, product_of(root, solver.eigenvectors()));
  return symmetric_product(Matrix(axes * solver.eigenvalues().cwiseMax(-most_taken).asDiagonal()), axes);
}

// `all` and `rest` have a column of products for each group, with the block and without it. With gamma the move of a
// group's rows, and r and h its products with z and with itself, the moments gain gamma r' + r gamma' + h gamma gamma'.
std::array<Matrix, 2> changes_in_moments(const Matrix& all, const Matrix& rest, std::optional<double> tuning) {
  const Eigen::Index width = rest.rows() / product_kinds;
  const Eigen::Index columns = width - 1;
  const auto normal_equations = [&](const Matrix& products) -> Matrix {
    if (!tuning) return products.middleRows(over_rows * width, width);
    return products.topRows(width) + variance_ratio(*tuning, 1) * products.middleRows(width, width);
  };
  const Matrix before = normal_equations(all);
  const Matrix after = normal_equations(rest);
  Matrix moves = Matrix::Zero(columns, rest.cols());
  for (Eigen::Index group = 0; group < rest.cols(); ++group) {
    if (after(columns, group) > 1e-10 * before(columns, group))
      moves.col(group) = -after.col(group).head(columns) / after(columns, group);
  }
  std::array<Matrix, 2> changes;
  for (const ProductKind kind : {over_sums, over_differences}) {
    const Matrix halfway =
        rest.middleRows(kind * width, columns) + moves * (rest.row(kind * width + columns) / 2).asDiagonal();
    const Matrix product = product_of(moves, halfway.transpose());
    changes[kind] = product + product.transpose();
  }
  return changes;
}

}  // namespace

void RefittedEffects::add_to(BlockSums& moments, const PairsByBlock& pairs, const Panel* panel,
                             const Blocks& blocks) const {
  const std::vector<std::size_t> changing = changing_effects(*this, blocks);
  if (changing.empty()) return;
  std::vector<std::vector<Unit>> units_of_block(pairs.size());
  for (Unit unit = 0; !tuning && unit < groups.units(); ++unit) units_of_block[blocks.of_unit[unit]].push_back(unit);

  std::vector<std::pair<std::vector<std::uint32_t>, Matrix>> parts(pairs.size());
  parallel_for(parts.size(), [&](std::size_t block) {
    GroupProducts products(*this, changing);
    for (const WeightedPair& item : pairs[block]) {
      const auto add = [&](Unit first, Unit second) { products.add_pair(first, second, item.weight); };
      panel != nullptr ? panel->each_shared_period(item.pair, add) : add(item.pair.first, item.pair.second);
    }
    for (const Unit unit : units_of_block[block]) products.add_row(unit);
    parts[block] = products.result();
  });
  Matrix total = Matrix::Zero(parts[0].second.rows(), groups.count());
  for (std::size_t block = 0; block < parts.size(); ++block)
    total(Eigen::indexing::all, parts[block].first) += (block < blocks.count ? 1.0 : -1.0) * parts[block].second;

  parallel_for(blocks.count, [&](std::size_t block) {
    const Matrix all = total(Eigen::indexing::all, parts[block].first);
    std::array<Matrix, 2> changes = changes_in_moments(all, all - parts[block].second, tuning);
    const std::array<Matrix, 2> remaining = Moments::of(*moments.without(block)).pair_products();
    for (const ProductKind kind : {over_sums, over_differences})
      changes[kind] = -bounded_change(changes[kind], remaining[kind]);
    dynamic_cast<Moments&>(*moments.blocks[block]).add_pair_products(changes);
  });
}

}  // namespace bml
