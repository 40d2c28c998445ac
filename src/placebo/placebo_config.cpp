#include "placebo/placebo_config.hpp"

#include <cmath>

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include "core/limits.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"
#include "placebo/noise_estimate.hpp"
#include "scenarios/fitted_layout.hpp"

namespace bml {
namespace {

// Four digits are easy to read, and are the same on another machine, which may so resume the study.
double to_four_digits(double value) {
  const std::string digits = fmt::format("{:.3e}", value);
  fast_float::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

Json errors_json(const Design& design, const std::string& region_column) {
  const Kernel& kernel = design.errors.kernel;
  Json errors{{"process", kernel.parts.empty() ? "iid" : "field"}, {"sigma2", to_four_digits(design.errors.variance)}};
  for (const Kernel::Part& part : kernel.parts) {
    errors["nugget"] = to_four_digits(kernel.nugget);
    errors["range"].push_back(to_four_digits(part.range));
    errors["shares"].push_back(to_four_digits(part.share));
  }
  if (design.weighted_noise > 0) errors["weighted_noise"] = to_four_digits(design.weighted_noise);
  if (design.regions.sd > 0) errors["regions"] = {{"column", region_column}, {"sd", to_four_digits(design.regions.sd)}};
  if (design.has_local_variance) errors["local_variance"] = true;
  return errors;
}

// Only those that say that terms are 0 hold under a placebo.
Json hypotheses_of_no_effect(const Options& options) {
  const auto holds = [&](const std::string& restriction) {
    return restriction.find('=') == std::string::npos && restriction != "(Intercept)" &&
           std::ranges::count(options.combinations, restriction, &Combination::name) == 0;
  };
  Json kept = Json::object();
  for (const Hypothesis& hypothesis : options.hypotheses) {
    if (std::ranges::all_of(hypothesis.restrictions, holds)) kept[hypothesis.name] = hypothesis.restrictions;
  }
  return kept;
}

void add_analysis(const FitConfig& fit, Json& study) {
  for (const char* key : {"model", "neighbors", "codings", "inference"}) {
    if (fit.resolved.contains(key)) study[key] = fit.resolved[key];
  }
  Json& inference = study["inference"];
  for (const char* key : {"headline", "unit_roots", "scales"}) inference.erase(key);
  if (inference.contains("cutoff")) inference["cutoff"] = fit.analysis.options.inference.cutoff.value();
  // As in any study, a hundred codings are enough: more move the Besag average by a small part of its se.
  if (study.contains("codings"))
    study["codings"]["count"] = std::min<std::size_t>(100, fit.analysis.options.codings.count);
  if (const Json hypotheses = hypotheses_of_no_effect(fit.analysis.options); !hypotheses.empty())
    study["hypotheses"] = hypotheses;
  study["seed"] = fit.analysis.options.seed;
}

void add_observed(const Json& summary, const Frame& frame, Json& study) {
  for (const auto& method : summary.at("covariances").items()) study["methods"].push_back(method.key());
  study["observed"] = Json::object();
  for (const Json& row : summary.at("estimates")) {
    const std::string term = row.at("term");
    if (std::ranges::count(frame.predictors, term, &Predictor::name) == 0 || !row.at("estimate").is_number()) continue;
    study["observed"]
         [fmt::format("{}/{}", row.at("estimator").get<std::string>(), row.at("interval").get<std::string>())][term] = {
             {"estimate", row.at("estimate")}, {"se", row.at("se")}};
  }
}

}  // namespace

Json placebo_config(const FittedData& fitted, const Json& summary, std::span<const double> coefficients) {
  const FitInput& input = fitted.input;
  const std::vector<std::string>& clusters = fitted.config.analysis.clusters;
  const std::string region_column = fitted.config.analysis.border.value_or(clusters.empty() ? "" : clusters[0]);
  const Design design = noise_like_residuals(fitted_rows_of(input, fitted.dataset.table, region_column),
                                             input.options.family, coefficients);

  Json study{{"format_version", format_version}, {"design", {{"layout", {{"type", "fit"}}}}}};
  Json& own = study["design"];
  for (const auto& [key, value] : fitted.config.resolved.at("data").items()) {
    if (!value.is_null()) own["layout"][key] = value;
  }
  if (design.is_discrete()) own["family"] = name(design.family);
  if (design.intercept) own["beta"] = {to_four_digits(design.beta[0])};
  if (fitted.config.data.panel) own["panel"] = {{"persistence", to_four_digits(design.panel.persistence)}};
  own["errors"] = errors_json(design, region_column);
  add_analysis(fitted.config, study);
  add_observed(summary, input.frame, study);
  return study;
}

std::string noise_in_words(const Json& config, const std::string& distance_unit) {
  const Json& errors = config.at("design").at("errors");
  const double variance = errors.at("sigma2");
  const double nugget = errors.value("nugget", 1.0);
  std::vector<std::string> parts{
      fmt::format("{:.2g} of each row's own", nugget * variance + errors.value("weighted_noise", 0.0))};
  for (std::size_t part = 0; errors.contains("range") && part < errors["range"].size(); ++part) {
    parts.push_back(fmt::format("{:.2g} of range {:g}{}{}",
                                (1 - nugget) * variance * errors["shares"][part].get<double>(),
                                errors["range"][part].get<double>(), distance_unit.empty() ? "" : " ", distance_unit));
  }
  if (errors.contains("regions"))
    parts.push_back(fmt::format("{:.2g} by {}", std::pow(errors["regions"]["sd"].get<double>(), 2),
                                errors["regions"]["column"].get<std::string>()));
  return fmt::format("The noise has these variances: {}.", listed(parts, parts.size()));
}

}  // namespace bml
