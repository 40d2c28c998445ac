#include "effects/impacts.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include <fmt/format.h>

#include "bml/result.hpp"

namespace bml {
namespace {

// With a tiny imaginary step, the imaginary part of a smooth function carries its derivative without cancellation.
using Stepped = std::complex<double>;
constexpr double complex_step = 1e-30;

// Computes tr(W (I - rho W)^-1) / n as a power series in rho, whose tail is taken as geometric.
Stepped mean_feedback(Stepped rho, const Traces& traces) {
  const std::vector<double>& t = traces.enough_for(rho.real());
  const std::size_t last = t.size() - 1;
  Stepped sum = 0;
  Stepped last_two = 0;
  Stepped power = 1;
  for (std::size_t order = 1; order <= last; ++order, power *= rho) {
    sum += power * t[order];
    if (order + 2 > last) last_two += power * t[order];
  }
  const Stepped ratio = rho * rho * (t[last - 2] > 0 ? std::clamp(t[last] / t[last - 2], 0.0, 1.0) : 0);
  return sum + last_two * ratio / (1.0 - ratio);
}

Stepped direct_impact(Stepped own, Stepped lagged, Stepped rho, Spread spread, const Traces& traces) {
  if (spread == Spread::none) return own;
  if (spread == Spread::inverse) return own + (rho * own + lagged) * mean_feedback(rho, traces);
  const std::vector<double>& t = traces.enough_for(0.7);
  const Stepped minus_alpha = -std::log(1.0 - rho);
  Stepped sum = 0;
  Stepped factor = 1;
  for (std::size_t order = 0; order + 1 < t.size(); factor *= minus_alpha / static_cast<double>(++order))
    sum += factor * (own * t[order] + lagged * t[order + 1]);
  return sum;
}

}  // namespace

std::vector<TermFunction> impact_functions(const std::vector<std::string>& coefficients, Spread spread,
                                           const Traces& traces) {
  std::vector<TermFunction> functions;
  const auto rho_term = spread == Spread::none ? std::nullopt : std::optional(std::ssize(coefficients) - 1);
  for (const ImpactSource& source : impact_sources(coefficients, rho_term.has_value()).sources) {
    const std::array<std::optional<Eigen::Index>, 3> parts{source.own, source.lagged, rho_term};
    std::vector<Eigen::Index> terms;
    for (const auto& part : parts) {
      if (part) terms.push_back(*part);
    }
    // Each impact is a linear combination of the direct and the total one: indirect = total - direct.
    for (const auto& [kind, of_direct, of_total] :
         {std::tuple{"direct", 1.0, 0.0}, {"indirect", -1.0, 1.0}, {"total", 0.0, 1.0}}) {
      const auto rule = [parts, spread, &traces, direct = of_direct,
                         total = of_total](std::span<const Dual> values) -> Dual {
        std::array<Stepped, 3> at{};
        auto next = values.begin();
        for (std::size_t part = 0; part < parts.size(); ++part) {
          if (!parts[part]) continue;
          at[part] = {next->value, complex_step * next->slope};
          ++next;
        }
        const auto [own, lagged, rho] = at;
        if (!(rho.real() < 1 && (rho.real() > -1 || spread == Spread::exponential))) return {missing, missing};
        const Stepped impact = total * (own + lagged) / (1.0 - rho) +
                               (direct == 0 ? 0 : direct * direct_impact(own, lagged, rho, spread, traces));
        return {impact.real(), impact.imag() / complex_step};
      };
      functions.emplace_back(fmt::format("{}({})", kind, source.term), terms, rule);
    }
  }
  return functions;
}

}  // namespace bml
