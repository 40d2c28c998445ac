#include <algorithm>

#include "core/aligned_vector.hpp"
#include "lag/lag_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

HWY_INLINE double sum_of_lanes(const Quad& quad) {
  const std::array<double, 4> lanes = lanes_of(quad);
  return lanes[0] + lanes[1] + lanes[2] + lanes[3];
}

std::pair<double, double> multiply_four(const FourProducts products, Chunk units) {
  const Space& space = products.space;
  const bool is_symmetric = space.has_symmetric_values;
  const double* values = space.values.empty() ? nullptr : space.values.data() + space.neighbors.start(units.begin);
  Quad with_other = 0;
  Quad with_itself = 0;
  for (std::size_t unit = units.begin; unit < units.end; ++unit) {
    Quad sum = 0;
    for (const std::size_t neighbor : space.neighbors[unit]) {
      const double value = values == nullptr ? 1 : *values++;
      sum += (is_symmetric ? value * products.left[neighbor] : value) * four_at(products.from + 4 * neighbor);
    }
    sum *= products.left[unit];
    set_four(products.to + 4 * unit, sum);
    with_other += sum * four_at(products.other + 4 * unit);
    with_itself += sum * sum;
  }
  return {sum_of_lanes(with_other), sum_of_lanes(with_itself)};
}

// The unknowns of 4 Quads right-hand sides lie side by side in `x`, row by row.
template <std::size_t Quads>
HWY_INLINE void substitute_forward(const SparseFactors& factors, double* x) {
  for (int column = 0; column < factors.size; ++column) {
    std::array<Quad, Quads> known;
#pragma GCC unroll 2
    for (std::size_t quad = 0; quad < Quads; ++quad) known[quad] = four_at(x + 4 * (Quads * column + quad));
    for (int entry = factors.starts[column], end = factors.starts[column + 1]; entry < end; ++entry) {
      double* const row = x + 4 * Quads * factors.rows[entry];
      const Quad value = factors.values[entry];
#pragma GCC unroll 2
      for (std::size_t quad = 0; quad < Quads; ++quad)
        set_four(row + 4 * quad, four_at(row + 4 * quad) - value * known[quad]);
    }
  }
}

template <std::size_t Quads>
HWY_INLINE void subtract_entry(const SparseFactors& factors, const double* x, int entry, std::array<Quad, Quads>& sum) {
#pragma GCC unroll 2
  for (std::size_t quad = 0; quad < Quads; ++quad)
    sum[quad] -= factors.values[entry] * four_at(x + 4 * (Quads * factors.rows[entry] + quad));
}

template <std::size_t Quads>
HWY_INLINE void substitute_back(const SparseFactors& factors, double* x) {
  for (int column = factors.size - 1; column >= 0; --column) {
    double* const own = x + 4 * Quads * column;
    // There are two running sums, so that each addition need not wait for the last.
    std::array<Quad, Quads> even;
    std::array<Quad, Quads> odd;
    clear(odd);
#pragma GCC unroll 2
    for (std::size_t quad = 0; quad < Quads; ++quad) even[quad] = four_at(own + 4 * quad) / factors.pivots[column];
    int entry = factors.starts[column + 1] - 1;
    for (; entry > factors.starts[column]; entry -= 2) {
      subtract_entry(factors, x, entry, even);
      subtract_entry(factors, x, entry - 1, odd);
    }
    if (entry == factors.starts[column]) subtract_entry(factors, x, entry, even);
#pragma GCC unroll 2
    for (std::size_t quad = 0; quad < Quads; ++quad) set_four(own + 4 * quad, even[quad] + odd[quad]);
  }
}

template <std::size_t Quads>
void solve_together(const SparseFactors factors, std::span<std::vector<double>> vectors) {
  constexpr std::size_t width = 4 * Quads;
  AlignedVector<double> storage(width * factors.size);
  double* const x = storage.data();
  // Spare lanes repeat the last vector.
  std::array<double*, width> lanes{};
  for (std::size_t lane = 0; lane < width; ++lane) lanes[lane] = vectors[std::min(lane, vectors.size() - 1)].data();
  for (int unit = 0; unit < factors.size; ++unit) {
    const double total = factors.totals[unit];
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < width; ++lane) x[width * factors.places[unit] + lane] = total * lanes[lane][unit];
  }
  substitute_forward<Quads>(factors, x);
  substitute_back<Quads>(factors, x);
  for (int unit = 0; unit < factors.size; ++unit) {
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < width; ++lane) lanes[lane][unit] = x[width * factors.places[unit] + lane];
  }
}

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bml {

std::pair<double, double> multiply_four(const FourProducts& products, Chunk units) {
  return BML_DISPATCH(multiply_four)(products, units);
}

void solve_together(const SparseFactors& factors, std::span<std::vector<double>> vectors) {
  (vectors.size() > 4 ? BML_DISPATCH(solve_together<2>) : BML_DISPATCH(solve_together<1>))(factors, vectors);
}

}  // namespace bml
#endif
