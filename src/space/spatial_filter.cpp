#include "space/spatial_filter.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>

#include "core/aligned_vector.hpp"
#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/vector_code.hpp"
#include "core/wording.hpp"
#include "space/link_values.hpp"

namespace bml {
namespace {

using SparseMatrix = Eigen::SparseMatrix<double>;

static_assert(sizeof(Quad) == SpatialFilter::batch * sizeof(double));

// The entries of the factor, counted from the upper triangle up its elimination tree until they pass `most`.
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

// L D L', with L's unit diagonal left out.
struct SpatialFilter::Factor {
  Eigen::SimplicialLDLT<SparseMatrix, Eigen::Upper, Eigen::NaturalOrdering<int>> ldlt;
  Eigen::VectorXd pivots;
  // In its place, where A is not symmetric.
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
  const int* starts = lower.outerIndexPtr();
  const int* rows = lower.innerIndexPtr();
  const double* values = lower.valuePtr();
  const double* pivots = factor_->pivots.data();
  const auto size = static_cast<int>(totals_.size());
  AlignedVector<double> storage(batch * size);
  double* const unknowns = storage.data();
  const auto x = [unknowns](std::size_t place) -> Quad& { return quad_at(unknowns + batch * place); };
  for (std::size_t first = 0; first < vectors.size(); first += batch) {
    // Spare lanes repeat the last vector.
    std::array<double*, batch> lanes{};
    for (std::size_t lane = 0; lane < batch; ++lane)
      lanes[lane] = vectors[std::min(first + lane, vectors.size() - 1)].data();
    run_vectorized([&, starts, rows, values, pivots, size, x, lanes] {
      for (int unit = 0; unit < size; ++unit)
        x(places_[unit]) = totals_[unit] * Quad{lanes[0][unit], lanes[1][unit], lanes[2][unit], lanes[3][unit]};
      for (int column = 0; column < size; ++column) {
        const Quad known = x(column);
        for (int entry = starts[column], end = starts[column + 1]; entry < end; ++entry)
          x(rows[entry]) -= values[entry] * known;
      }
      for (int column = size - 1; column >= 0; --column) {
        // Two running sums, so that each addition need not wait for the last.
        Quad even = x(column) / pivots[column];
        Quad odd{};
        int entry = starts[column + 1] - 1;
        for (; entry > starts[column]; entry -= 2) {
          even -= values[entry] * x(rows[entry]);
          odd -= values[entry - 1] * x(rows[entry - 1]);
        }
        if (entry == starts[column]) even -= values[entry] * x(rows[entry]);
        x(column) = even + odd;
      }
      for (int unit = 0; unit < size; ++unit) {
        for (std::size_t lane = 0; lane < batch; ++lane) lanes[lane][unit] = unknowns[batch * places_[unit] + lane];
      }
    });
  }
}

}  // namespace bml
