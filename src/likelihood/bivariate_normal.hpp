#pragma once

#include <array>
#include <numbers>
#include <vector>

namespace bml {

// The probability of a pair's two outcomes is Phi2(h, k; r), with h, k = (2y - 1) index, and r = psi if they agree and
// otherwise -psi. It is Phi(h) Phi(k) plus the integral of its derivative in atanh(r), from 0. docs/families.md has
// more.
struct BivariateNormal {
  static constexpr double two_pi = 2 * std::numbers::pi;
  // Under this probability the sum over the nodes would lose its digits.
  static constexpr double least_quick_probability = 1e-5;

  // The integral is the sum of weight exp(of_squares (h^2 + k^2) + of_product sign h k), times the sign of r / psi.
  struct Node {
    double of_squares;
    double of_product;
    double weight;
  };

  explicit BivariateNormal(double atanh_psi);
  // Returns log(P), and then dP/dh, dP/dk and the bivariate density, each divided by P, for a P too small to sum.
  std::array<double, 4> in_tail(double h, double k, double sign) const;

  double z;
  double psi;
  // 1 / sqrt(1 - psi^2).
  double stretch;
  std::vector<Node> nodes;
};

}  // namespace bml
