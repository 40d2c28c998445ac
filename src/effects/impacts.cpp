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

// Sums w_j values[j] over the spread's weights on the powers of W: w_j = rho^j, or (-alpha)^j / j!.
Stepped series(Stepped rho, Spread spread, std::span<const double> values) {
  const Stepped step = spread == Spread::exponential ? -std::log(1.0 - rho) : rho;
  Stepped sum = 0;
  Stepped weight = 1;
  for (std::size_t order = 0; order < values.size(); ++order) {
    sum += weight * values[order];
    weight *= spread == Spread::exponential ? step / static_cast<double>(order + 1) : step;
  }
  return sum;
}

// Computes tr(S W^lags) / n, where S is the spatial multiplier. The tail of the series in rho is taken as geometric.
Stepped mean_diagonal(Stepped rho, Spread spread, std::size_t lags, const Traces& traces) {
  if (spread == Spread::none && lags < 2) return lags == 0 ? 1 : 0;
  const std::vector<double>& all = traces.enough_for(spread == Spread::exponential ? 0.7 : rho.real());
  const std::span<const double> t = std::span(all).subspan(std::min(lags, all.size() - 3));
  const Stepped sum = series(rho, spread, t);
  if (spread != Spread::inverse) return sum;
  const std::size_t last = t.size() - 1;
  Stepped last_two = t[last - 1] + rho * t[last];
  for (std::size_t order = 1; order < last; ++order) last_two *= rho;
  const Stepped ratio = rho * rho * (t[last - 2] > 0 ? std::clamp(t[last] / t[last - 2], 0.0, 1.0) : 0);
  return sum + last_two * ratio / (1.0 - ratio);
}

// Computes the mean of S t from the means of t, Wt and so on. The weights of either spread add up to 1 / (1 - rho).
Stepped mean_total(Stepped rho, Spread spread, std::vector<double> means) {
  const double last = means.back();
  for (double& mean : means) mean -= last;
  return last / (1.0 - rho) + series(rho, spread, means);
}

// An impact is linear in the direct and the total one: indirect = total - direct.
struct ImpactRule {
  Dual operator()(std::span<const Dual> values) const {
    const auto stepped = [&](std::size_t place) {
      return Stepped(values[place].value, complex_step * values[place].slope);
    };
    const Stepped rho = spread == Spread::none ? 0 : stepped(values.size() - 1);
    if (!(rho.real() < 1 && (rho.real() > -1 || spread == Spread::exponential))) return {missing, missing};
    Stepped impact = 0;
    for (const Spillover::Part& part : parts) {
      if (of_total != 0) impact += of_total * stepped(part.predictor) * mean_total(rho, spread, part.totals);
      if (of_direct != 0)
        impact += of_direct * part.direct * stepped(part.predictor) * mean_diagonal(rho, spread, part.lags, traces);
    }
    return {impact.real(), impact.imag() / complex_step};
  }

  // Here a part's `predictor` is the place of its coefficient among the values.
  std::vector<Spillover::Part> parts;
  Spread spread;
  const Traces& traces;
  double of_direct;
  double of_total;
};

}  // namespace

std::vector<TermFunction> impact_functions(const Frame& frame, const std::vector<Spillover>& spillovers, Spread spread,
                                           const Traces& traces) {
  const std::size_t first = frame.intercept ? 1 : 0;
  std::vector<TermFunction> functions;
  for (const Spillover& spillover : spillovers) {
    std::vector<Eigen::Index> terms;
    std::vector<Spillover::Part> parts = spillover.parts;
    for (Spillover::Part& part : parts) {
      const auto term = static_cast<Eigen::Index>(first + part.predictor);
      part.predictor = std::ranges::find(terms, term) - terms.begin();
      if (part.predictor == terms.size()) terms.push_back(term);
    }
    if (spread != Spread::none) terms.push_back(static_cast<Eigen::Index>(first + frame.predictors.size()));
    for (const auto& [kind, of_direct, of_total] :
         {std::tuple{"direct", 1.0, 0.0}, {"indirect", -1.0, 1.0}, {"total", 0.0, 1.0}})
      functions.emplace_back(fmt::format("{}({})", kind, spillover.name), terms,
                             ImpactRule{parts, spread, traces, of_direct, of_total});
  }
  return functions;
}

}  // namespace bml
