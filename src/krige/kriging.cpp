#include "krige/kriging.hpp"

#include <cmath>

#include "core/parallel.hpp"

namespace bml {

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
  const std::size_t stride = rows + KrigingSystem::rows_at_once;
  workspace.offsets.assign(3 * stride, 0);
  double* offsets = workspace.offsets.data();
  for (std::size_t index = 0; index < count; ++index) {
    const Point3& place = rows_.sites().point(hits[index].site);
    const Point3 offset =
        table_.covariance().stretch.apply({place[0] - point[0], place[1] - point[1], place[2] - point[2]});
    for (std::size_t axis = 0; axis < 3; ++axis) offsets[axis * stride + index] = offset[axis];
  }
  matrix.resize(count * stride);
  const KrigingSystem system{matrix.data(), count, rows, stride};
  fill_covariances(table_.lines(), offsets, system);
  for (std::size_t column = 0; column < count; ++column) {
    const Site& site = sites_[hits[column].site];
    matrix[column * stride + column] += site.noise;
    std::ranges::copy(site.values, &matrix[column * stride + count + 1]);
  }
  factor_with_sides(system);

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
