#include <algorithm>
#include <cmath>

#include "core/limits.hpp"
#include "family/family.hpp"
#include "method/methods.hpp"
#include "summary/plot_data.hpp"

namespace bml {
namespace {

Json histogram_json(const std::vector<double>& values) {
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  const double root = std::ceil(std::sqrt(static_cast<double>(values.size())));
  const double bins = *least < *most ? std::min(30.0, root) : 1;
  std::vector<std::size_t> counts(static_cast<std::size_t>(bins));
  for (const double value : values)
    ++counts[bins == 1 ? 0 : static_cast<std::size_t>(std::min(bins - 1, (value - *least) / (*most - *least) * bins))];
  return {{"from", *least}, {"to", *most}, {"counts", counts}};
}

// Gives points [n, mean of the first n codings], with n about evenly spaced on a log scale.
Json running_average_json(const std::vector<double>& values) {
  Json points = Json::array();
  double sum = 0;
  for (std::size_t count = 1, next = 1; count <= values.size(); ++count) {
    sum += values[count - 1];
    if (count != next && count != values.size()) continue;
    points.push_back({count, sum / static_cast<double>(count)});
    next += 1 + next / 12;
  }
  return points;
}

Json resampling_plots_json(const Result& result, Family family) {
  Json terms = Json::array();
  for (std::size_t term = 0; term < result.terms.size(); ++term) {
    if (term >= limits::plotted_coefficients && kind_of_term(result.terms[term], family) == Term::Kind::coefficient)
      continue;
    std::vector<double> values;
    for (const CodingFit& fit : result.codings) {
      if (fit.status == Status::ok) values.push_back(fit.estimate[term]);
    }
    // nu may be infinite, and is averaged on another scale. A psi that is held has no values.
    const bool is_nu = spec_of(family).parameters.back().is_held_as_kappa && term + 1 == result.terms.size();
    if (values.empty() || std::isnan(values[0])) break;
    if (is_nu) std::ranges::transform(values, values.begin(), [](double nu) { return std::log1p(3 / nu); });
    terms.push_back({{"term", is_nu ? "log(1 + 3 / nu)" : result.terms[term]},
                     {"histogram", histogram_json(values)},
                     {"running_average", running_average_json(values)}});
  }
  return terms;
}

// Gives points [x, fit, lower, upper] by the headline method, using the largest of the terms' critical values.
Json curve_json(const BasisCurve& curve, const MethodResult& headline) {
  const std::size_t first =
      std::ranges::find(headline.terms, curve.name + "1", &Estimate::term) - headline.terms.begin();
  const std::size_t count = curve.columns.size();
  double critical = missing;
  for (const Estimate& row : std::span(headline.terms).subspan(first, count))
    critical = std::fmax(critical, (row.upper - row.lower) / (2 * row.se));
  Json points = Json::array();
  for (std::size_t place = 0; place < curve.places.size(); ++place) {
    double fit = 0;
    double variance = 0;
    for (std::size_t a = 0; a < count; ++a) {
      fit += curve.columns[a][place] * headline.terms[first + a].estimate;
      for (std::size_t b = 0; b < count; ++b)
        variance += curve.columns[a][place] * curve.columns[b][place] *
                    headline.covariance.at((first + a) * headline.terms.size() + first + b);
    }
    points.push_back(
        {curve.places[place], fit, fit - critical * std::sqrt(variance), fit + critical * std::sqrt(variance)});
  }
  return {{"term", curve.name}, {"argument", curve.argument}, {"points", points}};
}

}  // namespace

Json fit_plot_data(const FitInput& input, const Result& result, const Illustrations& illustrations) {
  Json curves = Json::array();
  for (const BasisCurve& curve : input.curves) curves.push_back(curve_json(curve, result.methods[result.headline]));
  Json cells = Json::array();
  for (const ResidualCell& cell : illustrations.residuals)
    cells.push_back({cell.center[0], cell.center[1], cell.residual});
  const Json residuals{{"side", cells.empty() ? missing : illustrations.residuals[0].side}, {"cells", cells}};
  if (result.borders) {
    return {{"format_version", format_version},
            {"kind", "fit"},
            {"curves", curves},
            {"borders", {{"pairs", illustrations.border_pairs}, {"sites", illustrations.sites}}},
            {"residuals", residuals}};
  }
  Json profile = Json::array();
  for (const ProfilePoint& point : illustrations.profile) profile.push_back({point.psi, point.loglik, point.score});
  Json blocks = Json::array();
  for (const BlockSite& site : illustrations.blocks) blocks.push_back({site.point[0], site.point[1], site.block + 1});
  const CodingWindow& window = illustrations.window;
  const CodingFit& coding = result.codings[illustrations.coding];
  const std::size_t psi = std::find(result.terms.begin(), result.terms.end(), "psi") - result.terms.begin();
  return {{"format_version", format_version},
          {"kind", "fit"},
          {"resampling", resampling_plots_json(result, input.options.family)},
          {"coding", illustrations.coding + 1},
          {"psi", psi < coding.estimate.size() ? coding.estimate[psi] : missing},
          {"profile", profile},
          {"curves", curves},

          {"window",
           {{"is_whole", window.is_whole},
            {"paired", window.paired},
            {"buffered", window.buffered},
            {"free", window.free},
            {"pairs", window.pairs}}},
          {"blocks", blocks},
          {"residuals", residuals}};
}

}  // namespace bml
