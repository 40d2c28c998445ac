// Functions of four doubles at once. They use only + - * and /, so that every processor gives the same bits. Their
// relative errors are under 1e-14.
#include <array>
#include <cstdint>
#include <numbers>

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

// Evaluates a polynomial by Horner's rule in x^2 on the even and the odd terms, which halves the chain of operations.
template <std::size_t Count>
HWY_INLINE Quad polynomial(Quad x, const std::array<double, Count>& coefficients) {
  static_assert(Count % 2 == 0);
  const Quad square = x * x;
  Quad even = coefficients[Count - 2];
  Quad odd = coefficients[Count - 1];
#pragma GCC unroll 16
  for (std::size_t power = Count - 2; power > 0; power -= 2) {
    even = even * square + coefficients[power - 2];
    odd = odd * square + coefficients[power - 1];
  }
  return even + x * odd;
}

// Computes exp(x) for x up to 700. Below -300 it gives exp(-300), which keeps products clear of slow subnormals.
HWY_INLINE Quad quad_exp(Quad x) {
  static constexpr std::array<double, 12> taylor{1.0,         1.0,          1.0 / 2,       1.0 / 6,
                                                 1.0 / 24,    1.0 / 120,    1.0 / 720,     1.0 / 5040,
                                                 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800};
  // Adding this constant rounds a double to an integer, which lands in the low bits.
  constexpr double rounder = 0x1.8p52;
  x = if_less(x, -300, -300, x);
  const Quad shifted = x * std::numbers::log2e + rounder;
  const Quad twos = shifted - rounder;
  const Quad rest = x - twos * 0x1.62e42feep-1 - twos * 0x1.a39ef35793c76p-33;
  return bits_as<double>(bits_as<std::uint64_t>(polynomial(rest, taylor)) +
                         shifted_left<52>(bits_as<std::uint64_t>(shifted)));
}

// Computes log(x) for positive, non-subnormal x, from x = 2^e m with m near 1 and log(m) = 2 atanh((m - 1) / (m + 1)).
HWY_INLINE Quad quad_log(Quad x) {
  static constexpr std::array<double, 10> series{2.0,      2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,
                                                 2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19};
  const Words biased = shifted_right<52>(bits_as<std::uint64_t>(x * std::numbers::sqrt2));
  const Quad near_one = bits_as<double>(bits_as<std::uint64_t>(x) - shifted_left<52>(biased - 1023));
  const Quad twos = bits_as<double>(biased | 0x4330'0000'0000'0000) - (0x1p52 + 1023);
  const Quad ratio = (near_one - 1) / (near_one + 1);
  return twos * std::numbers::ln2 + ratio * polynomial(ratio * ratio, series);
}

// Computes Mills' ratio Phi(-x) / phi(x) for x >= 0. Its product with x + 4 is approximated by the polynomial in (x -
// 4) / (x + 4) that interpolates it at 22 Chebyshev points.
HWY_INLINE Quad quad_mills_ratio(Quad x) {
  static constexpr std::array<double, 22> coefficients{
      1.893219063308483,      -1.5237709108199833,     0.970409554868127,       -0.4675409629983191,
      0.15139176229082396,    -0.018900450862729047,   -0.008722294934670206,   0.004087855699923973,
      0.00033424187000875746, -0.0005792694653014752,  -4.770245141370666e-06,  8.8096507875331e-05,
      1.7576622866877578e-06, -1.4845580970857103e-05, -1.504020858052661e-06,  2.5731047677420957e-06,
      5.888136419758956e-07,  -4.057443052027175e-07,  -1.4192274407094445e-07, 4.865441022034115e-08,
      1.6941044496128486e-08, -3.1263687743565667e-09};
  const Quad inverse = 1 / (x + 4);
  return inverse * polynomial((x - 4) * inverse, coefficients);
}

// Computes the normal distribution function Phi(x) from the density phi(x).
HWY_INLINE Quad quad_normal_cdf(Quad x, Quad density) {
  const Quad tail = density * quad_mills_ratio(magnitude(x));
  return if_less(x, 0, tail, 1 - tail);
}

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
