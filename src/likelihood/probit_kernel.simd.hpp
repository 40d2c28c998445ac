#include <numbers>

#include "likelihood/bivariate_normal.hpp"
#include "likelihood/pair_kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

HWY_FLATTEN void differentiate_probit(const BivariateNormal& normal, const PairBatch& batch, double* derivatives) {
  constexpr std::size_t width = derivative::width(1);
  for (std::size_t first = 0; first < batch.count; first += 4) {
    constexpr double density_at_zero = std::numbers::inv_sqrtpi / std::numbers::sqrt2;
    const Quad sign1 = 2 * four_at(&batch.y1[first]) - 1;
    const Quad sign2 = 2 * four_at(&batch.y2[first]) - 1;
    const Quad sign = sign1 * sign2;
    const Quad h = sign1 * four_at(&batch.index1[first]);
    const Quad k = sign2 * four_at(&batch.index2[first]);
    const Quad r = sign * normal.psi;
    const Quad squares = h * h + k * k;
    const Quad product = sign * h * k;
    Quad integral = 0;
    for (const BivariateNormal::Node& node : normal.nodes)
      integral += node.weight * quad_exp(node.of_squares * squares + node.of_product * product);

    const Quad at_h = density_at_zero * quad_exp(-h * h / 2);
    const Quad at_k = density_at_zero * quad_exp(-k * k / 2);
    const Quad quick = quad_normal_cdf(h, at_h) * quad_normal_cdf(k, at_k) + sign * integral;
    const Quad p = if_less(quick, BivariateNormal::least_quick_probability, 1, quick);
    const Quad inverse = 1 / p;
    const Quad k_given_h = normal.stretch * (k - r * h);
    const Quad h_given_k = normal.stretch * (h - r * k);
    // phi(h) phi(k given h), which is also phi(k) phi(h given k).
    const Quad both = quad_exp(-(h * h + k_given_h * k_given_h) / 2) * (1 / BivariateNormal::two_pi);
    const Quad tail_h = both * quad_mills_ratio(magnitude(k_given_h));
    const Quad tail_k = both * quad_mills_ratio(magnitude(h_given_k));
    // These are in the order of in_tail(), which replaces them where it must.
    std::array<std::array<double, 4>, 4> found{
        lanes_of(quad_log(p)), lanes_of(inverse * if_less(k_given_h, 0, tail_h, at_h - tail_h)),
        lanes_of(inverse * if_less(h_given_k, 0, tail_k, at_k - tail_k)), lanes_of(inverse * normal.stretch * both)};
    if (any(bits_as<std::uint64_t>(if_less(quick, BivariateNormal::least_quick_probability, 1, 0)))) {
      for (std::size_t lane = 0; lane < 4; ++lane) {
        if (!(lanes_of(quick)[lane] < BivariateNormal::least_quick_probability)) continue;
        const std::array<double, 4> exact = normal.in_tail(lanes_of(h)[lane], lanes_of(k)[lane], lanes_of(sign)[lane]);
        for (std::size_t part = 0; part < 4; ++part) found[part][lane] = exact[part];
      }
    }
    const Quad log_p = four_at(found[0].data());
    const Quad by_h = four_at(found[1].data());
    const Quad by_k = four_at(found[2].data());
    const Quad density = four_at(found[3].data());

    const double shrink = 1 / normal.stretch;
    const Quad g1 = sign1 * by_h;
    const Quad g2 = sign2 * by_k;
    const Quad gz = sign * density * (shrink * shrink);
    const FourPairs write{derivatives + width * first, width};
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
}

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bml {

PairKernel probit_kernel(std::span<const double> shape) {
  return [normal = BivariateNormal(shape[0])](const PairBatch& batch, double* derivatives) {
    BML_DISPATCH(differentiate_probit)(normal, batch, derivatives);
  };
}

}  // namespace bml
#endif
