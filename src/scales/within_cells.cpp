#include "scales/within_cells.hpp"

#include <cmath>

#include <Eigen/Eigenvalues>

#include "linalg/products.hpp"
#include "linalg/whitening.hpp"

namespace bml {
namespace {

// Over all rows each direction of the basis has the squares 1. Less than this is what rounding leaves of none.
constexpr double least_squares_within = 1e-10;

// Gives sum s s' / w over some columns of sums.
Matrix between_groups(const Eigen::Ref<const Matrix>& sums) {
  const Eigen::Index width = sums.rows() - 2;
  Matrix scaled(width, sums.cols());
  for (Eigen::Index group = 0; group < sums.cols(); ++group) {
    const double factor = sums(width, group) > 0 ? 1 / std::sqrt(sums(width, group)) : 0;
    for (Eigen::Index row = 0; row < width; ++row) scaled(row, group) = factor * sums(row, group);
  }
  return outer_square(scaled);
}

Matrix sums_of_fours(const Matrix& sums) {
  Matrix larger(sums.rows(), sums.cols() / 4);
  parallel_chunks(larger.cols(), 4096, [&](Chunk chunk) {
    for (auto group = static_cast<Eigen::Index>(chunk.begin); group < static_cast<Eigen::Index>(chunk.end); ++group) {
      for (Eigen::Index row = 0; row < sums.rows(); ++row)
        larger(row, group) =
            sums(row, 4 * group) + sums(row, 4 * group + 1) + sums(row, 4 * group + 2) + sums(row, 4 * group + 3);
    }
  });
  return larger;
}

// Joins the shares of the groups that make up one of the level before. The groups are in rising order.
void join_shares(std::vector<std::uint32_t>& groups, Matrix& sums) {
  Eigen::Index joined = 0;
  for (Eigen::Index share = 0; share < sums.cols(); ++share) {
    const bool is_new = joined == 0 || groups[share] / 4 != groups[joined - 1];
    if (is_new) groups[joined++] = groups[share] / 4;
    for (Eigen::Index row = 0; row < sums.rows(); ++row)
      sums(row, joined - 1) = (is_new ? 0 : sums(row, joined - 1)) + sums(row, share);
  }
  groups.resize(joined);
  sums.conservativeResize(Eigen::NoChange, joined);
}

}  // namespace

WithinCells::WithinCells(const Basis& basis, bool has_intercept, const ScaleCells& cells, const Sums& total)
    : basis_(basis),
      cells_(cells),
      slope_count_(static_cast<Eigen::Index>(basis.columns()) - (has_intercept ? 1 : 0)),
      first_stored_(basis.stored_response() - slope_count_),
      members_(cells.finest_groups(), cells.groups(cells.levels() - 1)),
      levels_(cells.levels()) {
  Matrix& finest = levels_.back().sums = Matrix(slope_count_ + 3, members_.size());
  parallel_chunks(members_.size(), 4096, [&](Chunk chunk) {
    finest.middleCols(chunk.begin, chunk.end - chunk.begin).setZero();
    for (std::size_t group = chunk.begin; group < chunk.end; ++group) {
      for (const Unit unit : members_[group]) add_row(unit, &finest(0, group));
    }
  });
  for (std::size_t level = levels_.size() - 1; level > 0; --level)
    levels_[level - 1].sums = sums_of_fours(levels_[level].sums);
  const Matrix products = products_in(total);
  parallel_for(levels_.size(), [&](std::size_t level) { fit(levels_[level], products); });
}

Matrix WithinCells::products_in(const Sums& moments) const {
  return Moments::of(moments).sums().bottomRightCorner(slope_count_ + 1, slope_count_ + 1);
}

// A row of the basis is z times the root of its weight.
void WithinCells::add_row(Unit unit, double* sums) const {
  const double root = basis_.row_scale(unit);
  const double* const row = basis_.rows()[unit] + first_stored_;
  for (Eigen::Index column = 0; column <= slope_count_; ++column) sums[column] += root * row[column];
  sums[slope_count_ + 1] += root * root;
  sums[slope_count_ + 2] += root;
}

WithinCells::Solution WithinCells::solve(const Matrix& within) const {
  const Eigen::Index k = slope_count_;
  Solution solution;
  const std::optional<Matrix> root = inverse_root(within.topLeftCorner(k, k));
  if (root && root->squaredNorm() * least_squares_within < 1) {
    solution.root = *root;
  } else {
    const Eigen::SelfAdjointEigenSolver<Matrix> solver(within.topLeftCorner(k, k));
    const Eigen::Index kept = (solver.eigenvalues().array() > least_squares_within).count();
    solution.root =
        solver.eigenvectors().rightCols(kept) * solver.eigenvalues().tail(kept).cwiseSqrt().cwiseInverse().asDiagonal();
    const std::size_t first = basis_.columns() - k;
    Matrix unseen = Matrix::Zero(basis_.columns(), k - kept);
    unseen.bottomRows(k) = solver.eigenvectors().leftCols(k - kept);
    for (const std::size_t term : basis_.terms_along(unseen)) {
      if (term >= first) solution.lost_slopes.push_back(term - first);
    }
  }
  solution.theta = solution.root * (solution.root.transpose() * within.col(k).head(k));
  return solution;
}

void WithinCells::fit(Level& level, const Matrix& products) const {
  const Eigen::Index k = slope_count_;
  level.within = products - sum_by_chunks(level.sums.cols(), k + 1, [&](Chunk chunk) {
                   return between_groups(level.sums.middleCols(chunk.begin, chunk.end - chunk.begin));
                 });
  const Solution solution = solve(level.within);
  level.theta = solution.theta;
  level.sensitivity = upper_times(basis_.transform().bottomRightCorner(k, k), outer_square(solution.root));
  Vector all = Vector::Zero(basis_.columns());
  all.tail(k) = solution.theta;
  level.slopes = basis_.coefficients(all).tail(k);
  for (const std::size_t slope : solution.lost_slopes) level.slopes[slope] = missing;
  level.is_perfect = level.within(k, k) - level.within.col(k).head(k).dot(level.theta) < least_squares_within;
  if (level.is_perfect) level.slopes.setConstant(missing);
}

WithinCells::Shares WithinCells::finest_shares(std::span<const Unit> units) const {
  const std::vector<std::uint32_t>& group_of = cells_.finest_groups();
  Shares shares;
  for (const Unit unit : units) {
    if (shares.groups.empty() || shares.groups.back() != group_of[unit]) shares.groups.push_back(group_of[unit]);
  }
  shares.sums = Matrix::Zero(slope_count_ + 3, shares.groups.size());
  Eigen::Index share = 0;
  for (const Unit unit : units) {
    share += shares.groups[share] != group_of[unit] ? 1 : 0;
    add_row(unit, &shares.sums(0, share));
  }
  return shares;
}

// Let a group have the weight w, of which v is in the part, where its mean is d above that of all its rows. The part's
// rows then have their own moments within the group, and v d d' more. Deleting them takes w / (w - v) times that.
std::vector<std::size_t> WithinCells::describe(const Level& level, const Shares& shares, const Sums& moments,
                                               std::size_t part, Parts& parts) const {
  const Eigen::Index k = slope_count_;
  Matrix own = products_in(moments) - between_groups(shares.sums);
  Matrix taken = own;
  Vector total = Moments::of(moments).totals().tail(k + 1);
  std::vector<double> gaps;
  std::vector<double> factors;
  for (Eigen::Index share = 0; share < shares.sums.cols(); ++share) {
    const double* const all = &level.sums(0, shares.groups[share]);
    const double* const some = &shares.sums(0, share);
    const double of_mean = some[k + 2] / all[k + 1];
    for (Eigen::Index row = 0; row <= k; ++row) total[row] -= of_mean * all[row];
    const double rest = 1 - some[k + 1] / all[k + 1];
    if (rest < 1e-12) continue;
    for (Eigen::Index row = 0; row <= k; ++row)
      gaps.push_back(std::sqrt(some[k + 1]) * (some[row] / some[k + 1] - all[row] / all[k + 1]));
    factors.push_back(1 / std::sqrt(rest));
  }
  const Eigen::Map<const Matrix> offsets(gaps.data(), k + 1, factors.size());
  own += outer_square(offsets);
  taken += outer_square(offsets * Eigen::Map<const Vector>(factors.data(), factors.size()).asDiagonal());

  const Solution refit = solve(level.within - taken);
  TileEffects& effects = parts.effects;
  effects.deletions.row(part) =
      basis_.response_scale() * (basis_.transform().bottomRightCorner(k, k) * (level.theta - refit.theta));
  effects.shifts.row(part) = level.sensitivity * total.head(k);
  effects.leverages.row(part) = product_of(level.sensitivity, own.topLeftCorner(k, k))
                                    .cwiseProduct(level.sensitivity)
                                    .rowwise()
                                    .sum()
                                    .cwiseMax(0);
  parts.mean_residuals[part] =
      basis_.response_scale() * (total[k] - total.head(k).dot(level.theta)) / std::max(1.0, 2 * moments.pairs());
  return refit.lost_slopes;
}

std::vector<WithinCells::Parts> WithinCells::by_part(const Blocks& of_rows, const BlockSums& moments) const {
  const Matrix blank(of_rows.count, slope_count_);
  std::vector<Parts> levels(levels_.size(),
                            {{blank, blank, blank}, Vector(of_rows.count), std::vector<bool>(slope_count_)});
  const Members members(of_rows.of_unit, of_rows.count, members_.units);
  std::vector<std::vector<std::size_t>> lost(of_rows.count * levels_.size());
  parallel_for(of_rows.count, [&](std::size_t part) {
    Shares shares = finest_shares(members[part]);
    for (std::size_t level = levels_.size(); level-- > 0;) {
      lost[part * levels_.size() + level] =
          describe(levels_[level], shares, *moments.blocks[part], part, levels[level]);
      join_shares(shares.groups, shares.sums);
    }
  });
  for (std::size_t index = 0; index < lost.size(); ++index) {
    for (const std::size_t slope : lost[index]) levels[index % levels_.size()].is_lost[slope] = true;
  }
  return levels;
}

}  // namespace bml
