// With s and d a pair's residual sum and difference over sqrt(2), Q = s^2 exp(-tau - z) + d^2 exp(-tau + z) and
// u = Q / nu, the log-likelihood is -log(2 pi) - tau - (Q / 2 + u) log1p(u) / u. That stays smooth as nu grows
// infinite.
#include <cmath>
#include <numbers>

#include "likelihood/pair_kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

// Returns the first ten Taylor coefficients of a derivative of L(u) = log1p(u) / u.
constexpr std::array<double, 10> series_of_derivative(std::size_t order) {
  std::array<double, 10> series{};
  for (std::size_t power = order; power < series.size() + order; ++power) {
    double term = (power % 2 == 0 ? 1.0 : -1.0) / static_cast<double>(power + 1);
    for (std::size_t taken = 0; taken < order; ++taken) term *= static_cast<double>(power - taken);
    series[power - order] = term;
  }
  return series;
}

class StudentKernel {
 public:
  explicit StudentKernel(std::span<const double> shape)
      : tau_(shape[0]),
        of_sum_(std::exp(-shape[0] - shape[1])),
        of_difference_(std::exp(-shape[0] + shape[1])),
        eta_(std::expm1(shape[2]) / 3) {}

  HWY_FLATTEN void operator()(const PairBatch& batch, double* derivatives) const {
    for (std::size_t first = 0; first < batch.count; first += 4) write_four(batch, first, derivatives + width * first);
  }

 private:
  static constexpr std::size_t width = derivative::width(3);

  void write_four(const PairBatch& batch, std::size_t first, double* out) const {
    static constexpr std::array series{series_of_derivative(0), series_of_derivative(1), series_of_derivative(2)};
    const Quad e1 = four_at(&batch.y1[first]) - four_at(&batch.index1[first]);
    const Quad e2 = four_at(&batch.y2[first]) - four_at(&batch.index2[first]);
    const Quad sum = of_sum_ * (e1 + e2);
    const Quad difference = of_difference_ * (e1 - e2);
    const Quad q = (sum * (e1 + e2) + difference * (e1 - e2)) / 2;
    const Quad lean = (sum * (e1 + e2) - difference * (e1 - e2)) / 2;
    const Quad u = eta_ * q;
    const Quad r = 1 / (1 + u);
    const Quad small = if_less(u, 0.01, u, 0);
    const Quad inverse = 1 / if_less(u, 0.01, 1, u);
    const Quad l0 = if_less(u, 0.01, polynomial(small, series[0]), quad_log(1 + u) * inverse);
    const Quad l1 = if_less(u, 0.01, polynomial(small, series[1]), (r - l0) * inverse);
    const Quad l2 = if_less(u, 0.01, polynomial(small, series[2]), -(r * r + 2 * l1) * inverse);

    // The derivatives of -Q in the two indices, tau and z are `plus`, `minus`, `q` and `lean`.
    const Quad plus = sum + difference;
    const Quad minus = sum - difference;
    const Quad weight = (0.5 + eta_) * r;
    const Quad bend = eta_ * r;
    const double by_kappa = eta_ + 1.0 / 3;
    const Quad with_kappa = by_kappa * (q / 2 - 1) * r * r;
    const Quad kappa_score = -by_kappa * q * (q * l1 / 2 + r);
    const FourPairs write{out, width};
    const auto write_side = [&](std::size_t place, const Quad& own, const Quad& other) HWY_ATTR {
      write(place, weight * own);
      write(place + 1, weight * (own - bend * own * q));
      write(place + 2, weight * (other - bend * own * lean));
      write(place + 3, with_kappa * own);
    };
    write_side(derivative::first, plus, minus);
    write_side(derivative::second, minus, plus);
    write(derivative::h11, weight * (of_sum_ + of_difference_ - bend * plus * plus));
    write(derivative::h12, weight * (of_sum_ - of_difference_ - bend * plus * minus));
    write(derivative::h22, weight * (of_sum_ + of_difference_ - bend * minus * minus));
    write(derivative::loglik, constant_ - (q / 2 + u) * l0);
    write(derivative::shape_score(0), weight * q - 1);
    write(derivative::shape_score(1), weight * lean);
    write(derivative::shape_score(2), kappa_score);
    write(derivative::shape_curvature(3, 0, 0), weight * (q - bend * q * q));
    write(derivative::shape_curvature(3, 1, 0), weight * (lean - bend * q * lean));
    write(derivative::shape_curvature(3, 1, 1), weight * (q - bend * lean * lean));
    write(derivative::shape_curvature(3, 2, 0), with_kappa * q);
    write(derivative::shape_curvature(3, 2, 1), with_kappa * lean);
    write(derivative::shape_curvature(3, 2, 2), by_kappa * by_kappa * q * q * (q * l2 / 2 - r * r) - kappa_score);
  }

  double tau_;
  double of_sum_;
  double of_difference_;
  // 1 / nu.
  double eta_;
  double constant_ = -std::log(2 * std::numbers::pi) - tau_;
};

PairKernel student_kernel(std::span<const double> shape) { return StudentKernel(shape); }

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bml {

PairKernel student_kernel(std::span<const double> shape) { return BML_DISPATCH(student_kernel)(shape); }

}  // namespace bml
#endif
