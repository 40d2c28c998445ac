#include "lag/traces.hpp"

#include <algorithm>
#include <cmath>

#include "core/aligned_vector.hpp"
#include "core/pages.hpp"
#include "lag/lag_kernels.hpp"
#include "space/link_values.hpp"

namespace bml {
namespace {

constexpr std::size_t probes_at_once = 4;

// Applies powers of W to four probes at once. If the links A are symmetric, it uses D^-1/2 A D^-1/2 instead, a
// symmetric matrix with the same traces, so that each multiplication gives two of them.
class ProbePowers {
 public:
  explicit ProbePowers(const Space& space) : space_(space), left_(row_scales(space)) {
    if (!space.has_symmetric_values) return;
    for (double& scale : left_) scale = std::sqrt(scale);
  }

  // The sums of u'W^j u for j = 0, ..., order.
  std::vector<double> sums(const Probes& probes, std::size_t first, std::size_t order) const {
    AlignedVector<double> start;
    resize_mapped(start, probes_at_once * space_.size());
    for (std::size_t lane = 0; lane < probes_at_once && first + lane < probes.count(); ++lane) {
      const std::vector<double> probe = probes[first + lane];
      for (Unit unit = 0; unit < space_.size(); ++unit) start[probes_at_once * unit + lane] = probe[unit];
    }
    const bool is_symmetric = space_.has_symmetric_values;
    // Only a W that is not symmetric needs the probes again.
    AlignedVector<double> current;
    current.swap(start);
    if (!is_symmetric) start = current;
    AlignedVector<double> next;
    resize_mapped(next, current.size());
    std::vector<double> result{0};
    while (result.size() <= order) {
      const auto [with_other, with_itself] =
          multiply(current.data(), next.data(), is_symmetric ? current.data() : start.data());
      result.push_back(with_other);
      if (is_symmetric) result.push_back(with_itself);
      current.swap(next);
    }
    return result;
  }

 private:
  // Multiplies `from` by the matrix into `to`, and returns the inner products of `to` with `other` and with itself.
  std::pair<double, double> multiply(const double* from, double* to, const double* other) const {
    constexpr std::size_t chunk_size = 16384;
    std::vector<std::pair<double, double>> parts(chunk_count(space_.size(), chunk_size));
    parallel_chunks(space_.size(), chunk_size, [&](Chunk chunk) {
      parts[chunk.index] = multiply_four({space_, left_.data(), from, to, other}, chunk);
    });
    std::pair<double, double> total;
    for (const auto& [first, second] : parts) total = {total.first + first, total.second + second};
    return total;
  }

  const Space& space_;
  std::vector<double> left_;
};

double trace_of_square(const Space& space) {
  const std::vector<double> scales = row_scales(space);
  double sum = 0;
  space.neighbors.each_pair([&](Pair edge) {
    const auto [a, b] = edge;
    sum += 2 * scales[a] * link_value(space, a, b) * scales[b] * link_value(space, b, a);
  });
  return sum;
}

}  // namespace

Probes::Probes(const Space& space, std::uint64_t seed) : space_(space), key_(StreamKey(seed).with("probes")) {
  for (Unit unit = 0; unit < space.size(); ++unit) linked_units_ += space.neighbors[unit].empty() ? 0 : 1;
}

std::size_t Probes::count() const {
  return are_exact() ? space_.size() : std::max<std::size_t>(16, chunk_count(250'000, space_.size()));
}

std::vector<double> Probes::operator[](std::size_t probe) const {
  auto values = mapped_vector<double>(space_.size());
  RandomStream random(key_.with(probe));
  for (Unit unit = 0; unit < space_.size(); ++unit) {
    const double value = are_exact() ? (unit == probe ? 1 : 0) : 2 * static_cast<double>(random() >> 63U) - 1;
    if (!space_.neighbors[unit].empty()) values[unit] = value;
  }
  return values;
}

const std::vector<double>& Traces::enough_for(double rho) const {
  constexpr std::array<std::size_t, 5> orders{16, 32, 64, 128, last_order};
  // The order is chosen so that the truncation error stays far below the probes' sampling error.
  std::size_t stage = probes_.are_exact() ? orders.size() - 1 : 0;
  while (stage + 1 < orders.size() && std::pow(std::abs(rho), orders[stage]) > 1e-4 * (1 - std::abs(rho))) ++stage;
  return stages_[stage].get([&] { return up_to(orders[stage]); });
}

std::vector<double> Traces::up_to(std::size_t order) const {
  const ProbePowers powers(space_);
  std::vector<std::vector<double>> parts(chunk_count(probes_.count(), probes_at_once));
  parallel_queue(parts.size(), space_.size() > 200'000 ? 1 : current_threads(),
                 [&](std::size_t part) { parts[part] = powers.sums(probes_, part * probes_at_once, order); });
  std::vector<double> traces(order + 1);
  for (const std::vector<double>& part : parts) {
    for (std::size_t power = 3; power <= order; ++power) traces[power] += part[power] / probes_.squares();
  }
  traces[0] = 1;
  traces[2] = trace_of_square(space_) / probes_.linked_units();
  return traces;
}

}  // namespace bml
