// The probability of a pair's two outcomes is Phi2(h, k; r), with h, k = (2y - 1) index, and r = psi if they agree and
// otherwise -psi. It is Phi(h) Phi(k) plus the integral of its derivative in atanh(r), from 0. docs/families.md has
// more.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include <boost/math/quadrature/gauss.hpp>

#include "likelihood/pair_kernel.hpp"
#include "math/distributions.hpp"
#include "math/quad_math.hpp"

namespace bml {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
// Under this probability the quick sum would lose its digits.
constexpr double least_quick_probability = 1e-5;

// Calls visit(node, weight) for the 10-point Gauss-Legendre rule on each of several equal subintervals.
template <class Visit>
void each_node(double low, double high, double least_panels, Visit visit) {
  using Rule = boost::math::quadrature::gauss<double, 10>;
  const auto panels = static_cast<int>(std::max(least_panels, std::ceil(2 * std::abs(high - low))));
  const double half = (high - low) / (2 * panels);
  for (int panel = 0; panel < panels; ++panel) {
    for (std::size_t node = 0; node < Rule::abscissa().size(); ++node) {
      for (const double side : {-1.0, 1.0})
        visit(low + half * (2 * panel + 1 + side * Rule::abscissa()[node]), half * Rule::weights()[node]);
    }
  }
}

// The integral is taken up from correlation -1, so that every term is positive, and only where the exponent
// G(u) = a exp(2u) + b exp(-2u) is within 40 of its least.
double log_tail_probability(double h, double k, double w) {
  const double a = (h - k) * (h - k) / 8 + 1e-30;
  const double b = (h + k) * (h + k) / 8 + 1e-30;
  const double peak = std::min(std::exp(2 * w), std::sqrt(b / a));
  const double least = a * peak + b / peak;
  const double root = least + 40 + std::sqrt((least + 40) * (least + 40) - 4 * a * b);
  double area = 0;
  each_node(std::log(2 * b / root) / 2, std::min(w, std::log(root / (2 * a)) / 2), 8, [&](double u, double weight) {
    const double grown = std::exp(u);
    area += 2 * weight * std::exp(least - a * grown * grown - b / (grown * grown)) / (grown + 1 / grown);
  });
  const double of_integral = std::log(area / two_pi) - least - (h * h + k * k) / 4;
  if (h + k <= 0) return of_integral;
  const double top = log_normal_cdf(std::min(h, k));
  const double at_minus_one = top + std::log(1e-300 - std::expm1(log_normal_cdf(-std::max(h, k)) - top));
  return std::max(of_integral, at_minus_one) + std::log1p(std::exp(-std::abs(of_integral - at_minus_one)));
}

class ProbitKernel {
 public:
  explicit ProbitKernel(double z) : z_(z), psi_(std::tanh(z)), stretch_(std::cosh(z)) {
    each_node(0, z, 1, [&](double u, double weight) {
      nodes_.push_back(
          {-std::cosh(u) * std::cosh(u) / 2, std::sinh(u) * std::cosh(u), weight / (two_pi * std::cosh(u))});
    });
  }

  void operator()(const PairBatch& batch, double* derivatives) const {
    run_vectorized([&] {
      for (std::size_t first = 0; first < batch.count; first += 4)
        write_four(batch, first, derivatives + width * first);
    });
  }

 private:
  static constexpr std::size_t width = derivative::width(1);

  struct Node {
    double of_squares;
    double of_product;
    double weight;
  };

  // Returns log(P), and then dP/dh, dP/dk and the bivariate density, each divided by P, for a P too small to sum.
  [[gnu::noinline]] std::array<double, 4> in_tail(double h, double k, double sign) const {
    const double log_p = log_tail_probability(h, k, sign * z_);
    const double k_given_h = stretch_ * (k - sign * psi_ * h);
    const double h_given_k = stretch_ * (h - sign * psi_ * k);
    const double log_root = std::log(two_pi) / 2;
    return {log_p, std::exp(log_normal_cdf(k_given_h) - h * h / 2 - log_root - log_p),
            std::exp(log_normal_cdf(h_given_k) - k * k / 2 - log_root - log_p),
            stretch_ * std::exp(-(h * h + k_given_h * k_given_h) / 2 - 2 * log_root - log_p)};
  }

  void write_four(const PairBatch& batch, std::size_t first, double* out) const {
    constexpr double density_at_zero = std::numbers::inv_sqrtpi / std::numbers::sqrt2;
    const Quad sign1 = 2 * quad_at(&batch.y1[first]) - 1;
    const Quad sign2 = 2 * quad_at(&batch.y2[first]) - 1;
    const Quad sign = sign1 * sign2;
    const Quad h = sign1 * quad_at(&batch.index1[first]);
    const Quad k = sign2 * quad_at(&batch.index2[first]);
    const Quad r = sign * psi_;
    const Quad squares = h * h + k * k;
    const Quad product = sign * h * k;
    Quad integral{};
    for (const Node& node : nodes_)
      integral += node.weight * quad_exp(node.of_squares * squares + node.of_product * product);

    const Quad at_h = density_at_zero * quad_exp(-h * h / 2);
    const Quad at_k = density_at_zero * quad_exp(-k * k / 2);
    const Quad quick = quad_normal_cdf(h, at_h) * quad_normal_cdf(k, at_k) + sign * integral;
    const Quad p = quick < least_quick_probability ? Quad{} + 1 : quick;
    const Quad inverse = 1 / p;
    const Quad k_given_h = stretch_ * (k - r * h);
    const Quad h_given_k = stretch_ * (h - r * k);
    // phi(h) phi(k given h), which is also phi(k) phi(h given k).
    const Quad both = quad_exp(-(h * h + k_given_h * k_given_h) / 2) * (1 / two_pi);
    const Quad tail_h = both * quad_mills_ratio(quad_abs(k_given_h));
    const Quad tail_k = both * quad_mills_ratio(quad_abs(h_given_k));
    Quad log_p = quad_log(p);
    Quad by_h = inverse * (k_given_h < 0 ? tail_h : at_h - tail_h);
    Quad by_k = inverse * (h_given_k < 0 ? tail_k : at_k - tail_k);
    Quad density = inverse * stretch_ * both;
    for (std::size_t lane = 0; lane < 4; ++lane) {
      if (!(quick[lane] < least_quick_probability)) continue;
      const std::array<double, 4> exact = in_tail(h[lane], k[lane], sign[lane]);
      log_p[lane] = exact[0];
      by_h[lane] = exact[1];
      by_k[lane] = exact[2];
      density[lane] = exact[3];
    }

    const double shrink = 1 / stretch_;
    const Quad g1 = sign1 * by_h;
    const Quad g2 = sign2 * by_k;
    const Quad gz = sign * density * (shrink * shrink);
    const auto write = [&](std::size_t place, Quad values) {
      for (std::size_t lane = 0; lane < 4; ++lane) out[width * lane + place] = values[lane];
    };
    write(derivative::first, g1);
    write(derivative::first + 1, sign2 * density * h_given_k * shrink + g1 * gz);
    write(derivative::second, g2);
    write(derivative::second + 1, sign1 * density * k_given_h * shrink + g2 * gz);
    write(derivative::h11, h * by_h + r * density + g1 * g1);
    write(derivative::h12, g1 * g2 - sign * density);
    write(derivative::h22, k * by_k + r * density + g2 * g2);
    write(derivative::loglik, log_p);
    write(derivative::shape_score(0), gz);
    write(derivative::shape_curvature(1, 0, 0),
          sign * gz * (r * (1 + h * h + k_given_h * k_given_h) - h * k) + gz * gz);
  }

  double z_;
  double psi_;
  // 1 / sqrt(1 - psi^2).
  double stretch_;
  std::vector<Node> nodes_;
};

}  // namespace

PairKernel probit_kernel(std::span<const double> shape) { return ProbitKernel(shape[0]); }

}  // namespace bml
