#include "krige/kriging.hpp"

#include <cmath>

#include "core/parallel.hpp"
#include "core/vector_code.hpp"

namespace bml {
namespace {

// The factorization works on so many rows at once, and may run that far past the end of a column.
constexpr std::size_t rows_at_once = 16;

// Writes the covariances of one point with itself and the later ones, and perhaps three more. `offsets` has all points'
// first coordinates, and a stride further their second and then their third.
void fill_covariances(const CovarianceTable& table, const double* offsets, std::size_t point, std::size_t count,
                      std::size_t stride, double* covariances) {
  for (std::size_t row = point; row < count; row += 4) {
    Quad squares{};
    for (std::size_t start = 0; start < 3 * stride; start += stride) {
      const Quad difference = quad_at(offsets + start + row) - offsets[start + point];
      squares += difference * difference;
    }
    set_quad(covariances + row, table.at(squares));
  }
}

// Replaces the lower part of a matrix, stored by column, with its Cholesky factor L. Each row b' below the square
// becomes the solution of Lx = b. A site that adds nothing to the earlier ones gets a column of zeros.
void factor_with_sides(double* matrix, std::size_t columns, std::size_t rows, std::size_t stride) {
  for (std::size_t column = 0; column < columns; ++column) {
    double* own = matrix + column * stride;
    const double variance = own[column];
    double scale = 0;
    for (std::size_t row = column; row < rows; row += rows_at_once) {
      Quad a = quad_at(own + row);
      Quad b = quad_at(own + row + 4);
      Quad c = quad_at(own + row + 8);
      Quad d = quad_at(own + row + 12);
      for (const double* earlier = matrix; earlier < own; earlier += stride) {
        const double factor = earlier[column];
        a -= factor * quad_at(earlier + row);
        b -= factor * quad_at(earlier + row + 4);
        c -= factor * quad_at(earlier + row + 8);
        d -= factor * quad_at(earlier + row + 12);
      }
      if (row == column && a[0] > 1e-9 * variance) scale = 1 / std::sqrt(a[0]);
      set_quad(own + row, scale * a);
      set_quad(own + row + 4, scale * b);
      set_quad(own + row + 8, scale * c);
      set_quad(own + row + 12, scale * d);
    }
  }
}

}  // namespace

Kriging::Kriging(const PlacedRows& places, const NestedCells& cells, const KrigedVariables& variables,
                 const CovarianceTable& table, bool scales_field, const std::vector<bool>& is_cut)
    : table_(table), rows_(places, is_cut), ladder_(rows_, cells), sites_(rows_.sites().size()) {
  parallel_each(sites_.size(), [&](std::size_t index) {
    Site& site = sites_[index];
    double total = 0;
    for (const std::uint32_t row : rows_.rows_at(index)) {
      const double weight = variables.weights.empty() ? 1 : variables.weights[row];
      const double precision = 1 / table.covariance().noise(weight);
      total += precision;
      for (std::size_t name = 0; name < site.values.size() && !variables.columns[name].empty(); ++name)
        site.values[name] += precision * (scales_field ? std::sqrt(weight) : 1) * variables.columns[name][row];
    }
    for (double& value : site.values) value /= total;
    site.noise = 1 / total;
  });
}

Kriged Kriging::at(const Point3& point, std::uint32_t group, Workspace& workspace) const {
  ladder_.find(point, group, workspace.search);
  std::vector<NearSites::Hit>& hits = workspace.search.hits;
  std::vector<double>& matrix = workspace.matrix;
  Kriged kriged{.gap = table_.sill()};
  if (hits.empty()) return kriged;
  kriged.distance = std::sqrt(hits[0].squared_distance);

  // The nearest sites come last, so that their standardized errors are those given all others. The point itself and
  // the variables follow as further rows.
  std::ranges::reverse(hits);
  const std::size_t count = hits.size();
  const std::size_t rows = count + 1 + KrigedVariables::count;
  const std::size_t stride = rows + rows_at_once;
  workspace.offsets.assign(3 * stride, 0);
  double* offsets = workspace.offsets.data();
  for (std::size_t index = 0; index < count; ++index) {
    const Point3& place = rows_.sites().point(hits[index].site);
    const Point3 offset =
        table_.covariance().stretch.apply({place[0] - point[0], place[1] - point[1], place[2] - point[2]});
    for (std::size_t axis = 0; axis < 3; ++axis) offsets[axis * stride + index] = offset[axis];
  }
  matrix.resize(count * stride);
  run_vectorized([&] {
    for (std::size_t column = 0; column < count; ++column) {
      double* own = matrix.data() + column * stride;
      fill_covariances(table_, offsets, column, count + 1, stride, own);
      const Site& site = sites_[hits[column].site];
      own[column] += site.noise;
      std::ranges::copy(site.values, own + count + 1);
      std::fill_n(own + rows, rows_at_once, 0);
    }
    factor_with_sides(matrix.data(), count, rows, stride);
  });

  const std::size_t nearest = std::min(count, Ladder::nearest_count);
  kriged.roughness = 0;
  for (std::size_t column = 0; column < count; ++column) {
    const double link = matrix[column * stride + count];
    const double* errors = &matrix[column * stride + count + 1];
    kriged.gap -= link * link;
    for (std::size_t name = 0; name < KrigedVariables::count; ++name) kriged.values[name] += link * errors[name];
    if (column + nearest < count) continue;
    kriged.roughness += std::abs(errors[KrigedVariables::plain_residual] - errors[KrigedVariables::slope_contrast]) /
                        static_cast<double>(nearest);
  }
  kriged.gap = std::max(kriged.gap, 0.0);
  return kriged;
}

}  // namespace bml
