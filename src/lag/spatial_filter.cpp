#include "lag/spatial_filter.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>

#include "core/aligned_vector.hpp"
#include "core/machine.hpp"
#include "core/vector_code.hpp"
#include "core/wording.hpp"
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

template <std::size_t Quads>
void SpatialFilter::solve_together(std::span<std::vector<double>> vectors) const {
  constexpr std::size_t width = 4 * Quads;
  const SparseMatrix& lower = factor_->ldlt.matrixL().nestedExpression();
  const auto size = static_cast<int>(totals_.size());
  AlignedVector<double> storage(width * size);
  double* const unknowns = storage.data();
  // Spare lanes repeat the last vector.
  std::array<double*, width> lanes{};
  for (std::size_t lane = 0; lane < width; ++lane) lanes[lane] = vectors[std::min(lane, vectors.size() - 1)].data();
  run_vectorized([size, unknowns, lanes, starts = lower.outerIndexPtr(), rows = lower.innerIndexPtr(),
                  values = lower.valuePtr(), pivots = factor_->pivots.data(), places = places_.data(),
                  totals = totals_.data()] {
    const auto x = [own = unknowns](std::size_t place, std::size_t quad) { return own + width * place + 4 * quad; };
    const auto each_quad = [](auto body) {
#pragma GCC unroll 2
      for (std::size_t quad = 0; quad < Quads; ++quad) body(quad);
    };
    const int* const row_of = rows;
    const double* const value_of = values;
    for (int unit = 0; unit < size; ++unit) {
      each_quad([&](std::size_t quad) {
        double* const* const four = &lanes[4 * quad];
        set_quad(x(places[unit], quad),
                 totals[unit] * Quad{four[0][unit], four[1][unit], four[2][unit], four[3][unit]});
      });
    }
    for (int column = 0; column < size; ++column) {
      std::array<Quad, Quads> known;
      each_quad([&](std::size_t quad) { known[quad] = quad_at(x(column, quad)); });
      for (int entry = starts[column], end = starts[column + 1]; entry < end; ++entry)
        each_quad([&, row = row_of[entry], value = value_of[entry]](std::size_t quad) {
          set_quad(x(row, quad), quad_at(x(row, quad)) - value * known[quad]);
        });
    }
    for (int column = size - 1; column >= 0; --column) {
      // Two running sums, so that each addition need not wait for the last.
      std::array<Quad, Quads> even;
      std::array<Quad, Quads> odd{};
      const auto subtract = [&](std::array<Quad, Quads>& sum, int entry) {
        each_quad([&](std::size_t quad) { sum[quad] -= value_of[entry] * quad_at(x(row_of[entry], quad)); });
      };
      each_quad([&](std::size_t quad) { even[quad] = quad_at(x(column, quad)) / pivots[column]; });
      int entry = starts[column + 1] - 1;
      for (; entry > starts[column]; entry -= 2) {
        subtract(even, entry);
        subtract(odd, entry - 1);
      }
      if (entry == starts[column]) subtract(even, entry);
      each_quad([&](std::size_t quad) { set_quad(x(column, quad), even[quad] + odd[quad]); });
    }
    for (int unit = 0; unit < size; ++unit) {
#pragma GCC unroll 8
      for (std::size_t lane = 0; lane < width; ++lane) lanes[lane][unit] = unknowns[width * places[unit] + lane];
    }
  });
}

void SpatialFilter::solve(std::span<std::vector<double>> vectors) const {
  if (factor_->lu) return solve_directed(vectors);
  for (std::size_t first = 0; first < vectors.size(); first += batch) {
    const auto part = vectors.subspan(first, std::min(batch, vectors.size() - first));
    part.size() > batch / 2 ? solve_together<batch / 4>(part) : solve_together<batch / 8>(part);
  }
}

}  // namespace bml
