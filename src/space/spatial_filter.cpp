#include "space/spatial_filter.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <Eigen/SparseCholesky>

#include "core/aligned_vector.hpp"
#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/vector_code.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

using SparseMatrix = Eigen::SparseMatrix<double>;

static_assert(sizeof(Quad) == SpatialFilter::batch * sizeof(double));

// The entries of the factor, counted up its elimination tree until they pass `most`.
std::size_t factor_entries(const SparseMatrix& upper, std::size_t most) {
  std::vector<int> parent(upper.cols(), -1);
  std::vector<int> visited(upper.cols(), -1);
  std::size_t entries = 0;
  for (int column = 0; column < upper.cols() && entries <= most; ++column) {
    visited[column] = column;
    for (SparseMatrix::InnerIterator entry(upper, column); entry; ++entry) {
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
};

double SpatialFilter::degree(Unit unit) const {
  return static_cast<double>(std::max<std::size_t>(1, neighbors_[unit].size()));
}

SpatialFilter::SpatialFilter(const Adjacency& neighbors, const std::vector<std::uint32_t>& places, double lambda)
    : neighbors_(neighbors), places_(places) {
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(neighbors.entries() / 2 + neighbors.size());
  for (Unit unit = 0; unit < neighbors.size(); ++unit) {
    entries.emplace_back(places[unit], places[unit], degree(unit));
    for (const Unit other : neighbors[unit]) {
      if (places[other] < places[unit]) entries.emplace_back(places[other], places[unit], -lambda);
    }
  }
  SparseMatrix upper(neighbors.size(), neighbors.size());
  upper.setFromTriplets(entries.begin(), entries.end());
  decltype(entries)().swap(entries);

  // Eigen counts entries in an int, and takes 12 bytes for each.
  const auto most = static_cast<std::size_t>(std::min(2e9, available_memory() / 12));
  if (factor_entries(upper, most) > most) {
    throw MemoryShortage(fmt::format(
        "the sparse factor of a SEM on {} needs more than {} of memory. Use fewer rows or neighbors, or sem_gmm in "
        "place of sem_ml.",
        counted(neighbors.size(), "row"), byte_size(12.0 * static_cast<double>(most))));
  }
  auto factor = std::make_shared<Factor>();
  factor->ldlt.compute(upper);
  factor->pivots = factor->ldlt.vectorD();
  factor_ = std::move(factor);
}

double SpatialFilter::log_determinant() const {
  double sum = 0;
  for (Unit unit = 0; unit < neighbors_.size(); ++unit) sum += std::log(factor_->pivots[places_[unit]] / degree(unit));
  return sum;
}

void SpatialFilter::solve(std::span<std::vector<double>> vectors) const {
  const SparseMatrix& lower = factor_->ldlt.matrixL().nestedExpression();
  const int* starts = lower.outerIndexPtr();
  const int* rows = lower.innerIndexPtr();
  const double* values = lower.valuePtr();
  const double* pivots = factor_->pivots.data();
  const auto size = static_cast<int>(neighbors_.size());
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
        x(places_[unit]) = degree(unit) * Quad{lanes[0][unit], lanes[1][unit], lanes[2][unit], lanes[3][unit]};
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
