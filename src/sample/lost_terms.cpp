#include "sample/lost_terms.hpp"

#include <algorithm>
#include <cmath>

#include "absorb/absorber.hpp"
#include "core/parallel.hpp"
#include "linalg/products.hpp"
#include "linalg/whitening.hpp"
#include "math/statistics.hpp"

namespace bml {
namespace {

// `products` is X'X over some of the rows.
Matrix unidentified_directions(const Matrix& products) {
  // Over all rows X'X = I, so a trace this small is only rounding: every nonzero row has been deleted.
  const bool is_empty = products.trace() < 1e-10;
  return is_empty ? Matrix::Identity(products.rows(), products.cols()) : whiten(products).null_directions;
}

// Extends an orthonormal basis to span these unit vectors too, by Gram and Schmidt's method.
void add_directions(Matrix& known, const Matrix& directions) {
  for (const auto direction : directions.colwise()) {
    const Vector rest = direction - known * (known.transpose() * direction);
    if (rest.norm() < 1e-4) continue;
    known.conservativeResize(Eigen::NoChange, known.cols() + 1);
    known.col(known.cols() - 1) = rest.normalized();
  }
}

// Returns the largest leverage of any block, which is the sum of its rows' leverages.
double largest_leverage(const Basis& basis, const Blocks& blocks) {
  const UnitRows& rows = basis.rows();
  const double of_constant = std::pow(rows.constant().value_or(0), 2);
  const std::size_t chunk_size = part_size(rows.size());
  Matrix sums = Matrix::Zero(blocks.count, chunk_count(rows.size(), chunk_size));
  parallel_chunks(rows.size(), chunk_size, [&, stored = basis.stored_response()](Chunk chunk) {
    for (std::size_t unit = chunk.begin; unit < chunk.end;) {
      const std::size_t begin = unit;
      while (unit < chunk.end && blocks.of_unit[unit] == blocks.of_unit[begin]) ++unit;
      const Eigen::Map<const Matrix> run(rows[begin], rows.stride(), unit - begin);
      sums(blocks.of_unit[begin], chunk.index) += of_constant * static_cast<double>(unit - begin) + run.squaredNorm() -
                                                  run.bottomRows(rows.stride() - stored).squaredNorm();
    }
  });
  return sums.rowwise().sum().maxCoeff();
}

// Each test sweeps the effects anew, which is too slow to do for every block. But a term that some rows identify is
// identified by any rows that include them, so one test can clear many blocks.
class LostTermSearch {
 public:
  LostTermSearch(const Frame& frame, const Basis& basis, const Blocks& blocks)
      : frame_(frame),
        basis_(basis),
        blocks_(blocks),
        usual_scale_(frame.weights.empty() ? 1 : std::sqrt(mean(frame.weights))),
        lost_(basis.columns(), 0) {}

  Matrix run() {
    // Usually two small samples of blocks each identify every term, and no block is in both.
    const auto sample_suffices = [&](std::size_t first) {
      return unidentified_by([&](std::size_t block) { return block % 16 == first; }).cols() == 0;
    };
    if (blocks_.count < 16 || !sample_suffices(0) || !sample_suffices(8)) search_halves(0, blocks_.count);
    return lost_;
  }

 private:
  void search_halves(std::size_t begin, std::size_t end) {
    search(begin, (begin + end) / 2);
    search((begin + end) / 2, end);
  }

  // Adds the directions that are lost with one of these blocks.
  void search(std::size_t begin, std::size_t end) {
    Matrix more = lost_;
    add_directions(more, unidentified_by([&](std::size_t block) { return block < begin || block >= end; }));
    if (more.cols() == lost_.cols()) return;
    if (end - begin > 1) return search_halves(begin, end);
    lost_ = more;
  }

  template <class IsKept>
  Matrix unidentified_by(IsKept is_kept) const {
    std::vector<Unit> units;
    for (Unit unit = 0; unit < basis_.locations().size(); ++unit) {
      if (is_kept(blocks_.of_unit[unit])) units.push_back(unit);
    }
    const std::vector<Row> rows = picked(basis_.locations().row_of_unit, units);
    Absorber::Groups groups;
    for (const std::vector<std::uint32_t>& of_row : frame_.absorbed_groups) groups.push_back(picked(of_row, rows));
    std::vector<VaryingSlope> slopes;
    slopes.reserve(frame_.absorbed_slopes.size());
    for (const VaryingSlope& slope : frame_.absorbed_slopes)
      slopes.push_back({picked(slope.groups, rows), picked(slope.values, rows)});
    const Absorber absorber(std::move(groups), {}, std::move(slopes));
    Matrix columns(units.size(), basis_.columns());
    parallel_for(columns.cols(), [&](std::size_t column) {
      for (std::size_t index = 0; index < units.size(); ++index)
        columns(index, column) = basis_.rows()[units[index]][column] / basis_.row_scale(units[index]) * usual_scale_;
      absorber.remove_effects({columns.col(column).data(), units.size()}, "the predictors");
    });
    return unidentified_directions(inner_square(columns));
  }

  const Frame& frame_;
  const Basis& basis_;
  const Blocks& blocks_;
  // Weights do not change what is identified, so they are taken out.
  double usual_scale_;
  Matrix lost_;
};

}  // namespace

Matrix directions_lost_with_a_block(const Basis& basis, const Blocks& blocks) {
  // X'X is I, so a block whose own X'X has no eigenvalue near 1 leaves every direction identified. Its trace bounds
  // them, and so, more closely, does its norm.
  constexpr double harmless = 0.99;
  const std::size_t k = basis.columns();
  Matrix lost(k, 0);
  if (largest_leverage(basis, blocks) < harmless) return lost;
  const BlockSums moments = BlockSums::of_units(basis.row_moments(), blocks);
  std::vector<Matrix> by_block(blocks.count);
  parallel_for(blocks.count, [&](std::size_t block) {
    if (Moments::of(*moments.blocks[block]).sums().topLeftCorner(k, k).norm() < harmless) return;
    by_block[block] = unidentified_directions(Moments::of(*moments.without(block)).sums().topLeftCorner(k, k));
  });
  for (const Matrix& directions : by_block) add_directions(lost, directions);
  return lost;
}

Matrix directions_lost_beside_effects(const Frame& frame, const Basis& basis, const Blocks& blocks) {
  return LostTermSearch(frame, basis, blocks).run();
}

}  // namespace bml
