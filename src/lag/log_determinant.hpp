#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/lazy.hpp"
#include "lag/spatial_filter.hpp"

namespace bml {

// log |I - lambda W|, exact at nodes 0.1 apart in atanh(lambda) and interpolated between them. The function is smooth
// on that scale, and each node is factored once, when first needed, however many data sets share the graph.
class LogDeterminant {
 public:
  static constexpr double spacing = 0.1;
  // Fits go as far as |lambda| = tanh(5) = 0.9999.
  static constexpr int last_node = 50;
  static constexpr int reach = 4;

  // The polynomial through the `center` node and `reach` nodes on each side. Use it within one spacing of the center.
  struct Interpolant {
    double operator()(double atanh_lambda) const;
    int center;
    std::array<double, 2 * reach + 1> values;
  };

  explicit LogDeterminant(const Space& space) : space_(space) {}

  double at_node(int node) const;
  Interpolant around(int node) const;
  SpatialFilter filter(double lambda) const;

 private:
  const Space& space_;
  Lazy<std::vector<std::uint32_t>> places_;
  std::array<Lazy<double>, 2 * (last_node + reach) + 1> nodes_;
};

}  // namespace bml
