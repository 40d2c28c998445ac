#pragma once

#include <optional>

#include "interval/influence.hpp"
#include "pairs/basis.hpp"
#include "sample/block_sums.hpp"
#include "scales/scale_cells.hpp"

namespace bml {

// Least squares with each level's groups absorbed, for a model without other effects or endogenous terms. With s a
// group's sum of z and w its weight, the moments within groups are sum z z' - sum s s' / w. The sums of four groups add
// up to that of the next level, so all levels together cost less than another pass over the rows.
class WithinCells {
 public:
  // How one level's slopes depend on the parts of a partition. Each matrix has a row for each part.
  struct Parts {
    // The groups' means are estimated again without the part.
    TileEffects effects;
    Vector mean_residuals;
    // The slopes that the rows outside some part do not identify.
    std::vector<bool> is_lost;
  };

  // The arguments must outlive it. `total` holds the moments of all rows.
  WithinCells(const Basis& basis, bool has_intercept, const ScaleCells& cells, const Sums& total);

  // Those that are not identified are missing, and all are if no error is left.
  const Vector& slopes(std::size_t level) const { return levels_[level].slopes; }
  bool fits_perfectly(std::size_t level) const { return levels_[level].is_perfect; }
  // Gives an entry for each level. `moments` has those of each part's rows.
  std::vector<Parts> by_part(const Blocks& of_rows, const BlockSums& moments) const;

 private:
  // The groups' sums have a column each: of z for the slopes and the response, of the weights, and of their roots.
  struct Level {
    Matrix sums;
    Matrix within{};
    // The slopes in the basis, and the matrix that maps a sum of z e to the error in the user's.
    Vector theta{};
    Matrix sensitivity{};
    Vector slopes{};
    bool is_perfect = false;
  };

  // The same sums over the rows that some groups have in one part.
  struct Shares {
    std::vector<std::uint32_t> groups;
    Matrix sums;
  };

  struct Solution {
    Vector theta;
    Matrix root;
    std::vector<std::size_t> lost_slopes;
  };

  Matrix products_in(const Sums& moments) const;
  void add_row(Unit unit, double* sums) const;
  Solution solve(const Matrix& within) const;
  void fit(Level& level, const Matrix& products) const;
  Shares finest_shares(std::span<const Unit> units) const;
  // Fills in the part's rows of `parts`, and returns the slopes that are lost with it.
  std::vector<std::size_t> describe(const Level& level, const Shares& shares, const Sums& moments, std::size_t part,
                                    Parts& parts) const;

  const Basis& basis_;
  const ScaleCells& cells_;
  Eigen::Index slope_count_;
  // The position of the first slope among the stored columns.
  std::size_t first_stored_;
  Members members_;
  std::vector<Level> levels_;
};

}  // namespace bml
