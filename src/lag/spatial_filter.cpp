#include "lag/spatial_filter.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>

#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/wording.hpp"
#include "lag/lag_kernels.hpp"
#include "space/link_values.hpp"

namespace bml {
namespace {

using SparseMatrix = Eigen::SparseMatrix<double>;

// Counts the nonzeros of the Cholesky factor by walking the elimination tree, and stops once they exceed `most`.
std::size_t factor_entries(const SparseMatrix& upper, std::size_t most) {
  std::vector<int> parent(upper.cols(), -1);
  std::vector<int> visited(upper.cols(), -1);
  std::size_t entries = 0;
  for (int column = 0; column < upper.cols() && entries <= most; ++column) {
    visited[column] = column;
    for (SparseMatrix::InnerIterator entry(upper, column); entry && entry.index() < column; ++entry) {
      for (int row = entry.index(); visited[row] != column; row = parent[row], ++entries) {
        if (parent[row] < 0) parent[row] = column;
        visited[row] = column;
      }
    }
  }
  return entries;
}

}  // namespace

std::vector<std::uint32_t> elimination_places(const Adjacency& neighbors) {
  // Eigen counts entries in an int, and needs some room beyond them.
  if (neighbors.entries() + 3 * neighbors.size() > 1'500'000'000)
    fail("the graph has {} links, which is more than a sparse factor can take. Use fewer neighbors.",
         grouped(neighbors.pair_count()));
  const auto size = static_cast<int>(neighbors.size());
  Eigen::SparseMatrix<float> lower(size, size);
  lower.reserve(static_cast<Eigen::Index>(neighbors.pair_count()) + size);
  for (int unit = 0; unit < size; ++unit) {
    lower.startVec(unit);
    lower.insertBack(unit, unit) = 1;
    for (const int other : neighbors[unit]) {
      if (other > unit) lower.insertBack(other, unit) = 1;
    }
  }
  lower.finalize();
  Eigen::AMDOrdering<int>::PermutationType order;
  Eigen::AMDOrdering<int>()(lower.selfadjointView<Eigen::Lower>(), order);
  std::vector<std::uint32_t> places(size);
  for (int place = 0; place < size; ++place) places[order.indices()[place]] = place;
  return places;
}

// The factorization is L D L', and L's unit diagonal is not stored.
struct SpatialFilter::Factor {
  Eigen::SimplicialLDLT<SparseMatrix, Eigen::Upper, Eigen::NaturalOrdering<int>> ldlt;
  Eigen::VectorXd pivots;
  // An LU factorization replaces it if A is not symmetric.
  std::optional<Eigen::SparseLU<SparseMatrix, Eigen::NaturalOrdering<int>>> lu;
};

SpatialFilter::SpatialFilter(const Space& space, const std::vector<std::uint32_t>& places, double lambda)
    : places_(places) {
  const bool is_symmetric = space.has_symmetric_values;
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(space.neighbors.entries() / (is_symmetric ? 2 : 1) + space.size());
  for (Unit unit = 0; unit < space.size(); ++unit) {
    const double total = row_total(space, unit);
    entries.emplace_back(places[unit], places[unit], totals_.emplace_back(total > 0 ? total : 1));
    space.each_link(unit, [&](Unit other, double value) {
      if (!is_symmetric || places[other] > places[unit])
        entries.emplace_back(places[unit], places[other], -lambda * value);
    });
  }
  SparseMatrix matrix(space.size(), space.size());
  matrix.setFromTriplets(entries.begin(), entries.end());
  decltype(entries)().swap(entries);

  // Eigen counts entries in an int, and takes 12 bytes for each. Two factors, with room to grow, take four times that.
  const double bytes_an_entry = is_symmetric ? 12 : 48;
  const auto most = static_cast<std::size_t>(std::min(is_symmetric ? 2e9 : 5e8, available_memory() / bytes_an_entry));
  if (factor_entries(matrix, most) > most) {
    throw MemoryShortage(fmt::format(
        "the sparse factor of a SEM on {} needs more than {} of memory. Use fewer rows or neighbors, or sem_gmm in "
        "place of sem_ml.",
        counted(space.size(), "row"), byte_size(bytes_an_entry * static_cast<double>(most))));
  }
  auto factor = std::make_shared<Factor>();
  if (is_symmetric) {
    factor->ldlt.compute(matrix);
    factor->pivots = factor->ldlt.vectorD();
  } else {
    auto& lu = factor->lu.emplace();
    lu.isSymmetric(true);
    lu.setPivotThreshold(0);
    lu.compute(matrix);
    if (lu.info() != Eigen::Success)
      throw MemoryShortage("the sparse factor of a directed W does not fit in memory. Use fewer rows or neighbors.");
  }
  factor_ = std::move(factor);
}

double SpatialFilter::log_determinant() const {
  double sum = factor_->lu ? factor_->lu->logAbsDeterminant() : 0;
  for (Unit unit = 0; unit < totals_.size(); ++unit)
    sum += std::log((factor_->lu ? 1 : factor_->pivots[places_[unit]]) / totals_[unit]);
  return sum;
}

void SpatialFilter::solve_directed(std::span<std::vector<double>> vectors) const {
  Eigen::VectorXd known(totals_.size());
  for (std::vector<double>& values : vectors) {
    for (Unit unit = 0; unit < totals_.size(); ++unit) known[places_[unit]] = totals_[unit] * values[unit];
    const Eigen::VectorXd solution = factor_->lu->solve(known);
    for (Unit unit = 0; unit < totals_.size(); ++unit) values[unit] = solution[places_[unit]];
  }
}

void SpatialFilter::solve(std::span<std::vector<double>> vectors) const {
  if (factor_->lu) return solve_directed(vectors);
  const SparseMatrix& lower = factor_->ldlt.matrixL().nestedExpression();
  const SparseFactors factors{
      static_cast<int>(totals_.size()), lower.outerIndexPtr(), lower.innerIndexPtr(), lower.valuePtr(),
      factor_->pivots.data(),           places_.data(),        totals_.data()};
  for (std::size_t first = 0; first < vectors.size(); first += batch)
    solve_together(factors, vectors.subspan(first, std::min(batch, vectors.size() - first)));
}

}  // namespace bml
