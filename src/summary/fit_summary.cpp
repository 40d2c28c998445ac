#include "summary/fit_summary.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/names.hpp"
#include "space/panel.hpp"
#include "space/space.hpp"

namespace bml {
namespace {

Json counts_json(const FitInput& input, const Result& result) {
  const Space& space = Space::of(input.graph);
  const std::size_t duplicates = space.units().locations.plane.size() - space.units().locations.distinct_count();
  const std::vector<CodingFit>& fits = result.codings;
  const std::size_t ok =
      std::count_if(fits.begin(), fits.end(), [](const CodingFit& fit) { return fit.status == Status::ok; });
  return {{"rows_read", input.rows_read},
          {"rows_used", space.size()},
          {"rows_filtered_out", input.rows_filtered_out},
          {"rows_incomplete", input.rows_read - input.rows_filtered_out - input.islands_left_out - space.size()},
          {"rows_without_neighbors", input.islands_left_out},
          {"duplicate_locations", duplicates},
          {"islands", (space.panel ? space.panel->units : input.graph).islands().size()},
          {"pieces", result.graph_pieces},
          {"edges", space.units().neighbors.pair_count()},
          {"codings_ok", ok},
          {"codings_failed", fits.size() - ok},
          {"blocks", result.block_count},
          {"tiles", result.tile_count}};
}

Json size_json(const CodingSize& size) {
  if (const auto* share = std::get_if<Share>(&size)) return {{"share", share->value}};
  if (const auto* exactly = std::get_if<Exactly>(&size)) return exactly->pairs;
  return "maximal";
}

Json codings_json(const FitInput& input, const Result& result) {
  std::map<std::string_view, std::size_t> statuses;
  double pairs = 0;
  std::size_t multimodal = 0;
  for (const CodingFit& fit : result.codings) {
    ++statuses[name(fit.status)];
    pairs += static_cast<double>(fit.pairs);
    multimodal += fit.peaks > 1 ? 1 : 0;
  }
  return {{"scheme", name(input.options.codings.scheme)},
          {"count", result.codings.size()},
          {"pairs", size_json(result.coding_size)},
          {"group_size", input.options.codings.group_size},
          {"mean_pairs", pairs / static_cast<double>(result.codings.size())},
          {"by_status", statuses},
          {"several_peaks", multimodal}};
}

Json test_json(const JointTest& test) {
  return {{"test", test.name}, {"statistic", test.statistic}, {"df1", test.df1},
          {"df2", test.df2},   {"p_value", test.p_value},     {"note", test.note.empty() ? Json() : Json(test.note)}};
}

Json within_between_json(const WithinBetween& comparison) {
  Json test = test_json(comparison.test);
  test["slopes"] = Json::array();
  for (const SlopeContrast& slope : comparison.slopes) {
    test["slopes"].push_back({{"term", slope.term},
                              {"within", slope.within},
                              {"between", slope.between},
                              {"se_of_difference", slope.se_of_difference},
                              {"p_value", slope.p_value}});
  }
  return test;
}

// Under the status `unbounded`, a limit that does not exist is null.
Json estimate_json(Method method, const Estimate& row) {
  return {{"estimator", name(method.estimator)},
          {"interval", name(method.interval)},
          {"term", row.term},
          {"status", name(row.status)},
          {"estimate", stored_number(row.estimate)},
          {"se", row.se},
          {"lower", stored_number(row.lower)},
          {"upper", row.status == Status::unbounded ? Json(row.upper) : stored_number(row.upper)},
          {"statistic", row.statistic},
          {"df", row.df},
          {"p_value", row.p_value}};
}

Json fit_statistics_json(const FitStatistics& statistics) {
  const EstimatorFit least_squares = statistics.estimators.empty() ? EstimatorFit{} : statistics.estimators[0];
  Json all{{"r_squared", least_squares.r_squared}, {"within_r_squared", least_squares.within_r_squared}};
  for (const auto& [key, test] : {std::pair{"moran", statistics.moran},
                                  {"lm_error", statistics.lm_error},
                                  {"lm_lag", statistics.lm_lag},
                                  {"robust_lm_error", statistics.robust_lm_error},
                                  {"robust_lm_lag", statistics.robust_lm_lag},
                                  {"sarma", statistics.sarma}})
    all[key] = {{"statistic", test.statistic}, {"p_value", test.p_value}};
  all["moran"].update({{"expectation", statistics.moran_expectation}, {"variance", statistics.moran_variance}});
  all["estimators"] = Json::object();
  for (const EstimatorFit& fit : statistics.estimators) {
    all["estimators"][name(fit.estimator)] = {{"r_squared", fit.r_squared},
                                              {"within_r_squared", fit.within_r_squared},
                                              {"loglik", fit.loglik},
                                              {"aic", fit.aic}};
  }
  return all;
}

Json instruments_json(const Result& result) {
  const InstrumentChecks& checks = result.instruments;
  if (checks.strength.empty()) return nullptr;
  Json all{{"effective_f", Json::object()},
           {"overidentification", test_json(checks.overidentification)},
           {"start", Json::object()}};
  for (const InstrumentStrength& one : checks.strength) all["effective_f"][one.term] = one.effective_f;
  for (std::size_t term = 0; term < checks.start.size(); ++term) all["start"][result.terms[term]] = checks.start[term];
  return all;
}

Json panel_json(const FitConfig& config, const FitInput& input) {
  if (!config.data.panel) return nullptr;
  const Panel& panel = *Space::of(input.graph).panel;
  return {{"unit", config.data.panel->unit},
          {"time", config.data.panel->time},
          {"units", panel.units.size()},
          {"periods", panel.periods},
          {"is_balanced", input.graph.size() == panel.units.size() * panel.periods}};
}

void add_methods(Json& summary, const Result& result) {
  Json estimates = Json::array();
  Json covariances = Json::object();
  Json logliks = Json::object();
  Json joint = Json::object();
  for (const MethodResult& method : result.methods) {
    Json terms = Json::array();
    for (const Estimate& row : method.terms) {
      terms.push_back(row.term);
      estimates.push_back(estimate_json(method.method, row));
    }
    Json matrix;
    for (auto row = method.covariance.begin(); row != method.covariance.end(); row += terms.size()) {
      matrix.push_back(std::vector<double>(row, row + terms.size()));
    }
    covariances[name(method.method)] = {{"terms", terms}, {"matrix", matrix}};
    if (!std::isnan(method.loglik)) logliks[name(method.method.estimator)] = method.loglik;
    for (const JointTest& test : method.tests) joint[name(method.method)].push_back(test_json(test));
  }
  const PsiTests& psi = result.psi_p_values;
  summary["estimates"] = estimates;
  summary["combinations"] = Json::array();
  summary["impacts"] = Json::array();
  for (const MethodResult* method : headline_first(result)) {
    each_impact(*method, [&](const char* kind, const Estimate& row) {
      summary["impacts"].emplace_back(estimate_json(method->method, row))["impact"] = kind;
    });
    for (const Estimate& row : method->combinations)
      summary["combinations"].push_back(estimate_json(method->method, row));
  }
  summary["covariances"] = covariances;
  summary["loglik"] = logliks;
  summary["tests"] = {{"psi_wald", {{"p_value", psi.wald}}},
                      {"psi_lr", {{"p_value", psi.likelihood_ratio}}},
                      {"psi_score", {{"p_value", psi.score}}},
                      {"within_between", within_between_json(result.within_between)},
                      {"joint", joint}};
  for (const MethodResult* method : headline_first(result)) {
    for (const JointTest& test : method->hypotheses)
      summary["hypotheses"][name(method->method)].push_back(test_json(test));
  }
}

Json clusters_json(const Frame& frame) {
  Json counts = Json::object();
  for (const Clustering& clustering : frame.clusterings)
    counts[clustering.name] = std::ranges::max(clustering.clusters) + 1;
  return counts;
}

// A level without a term is a reference, as is one whose term was dropped.
Json event_studies_json(const FitInput& input) {
  Json studies = Json::array();
  for (const auto& [name, indicators] : input.event_studies) {
    Json terms = Json::array();
    for (const std::string& term : indicators.names)
      terms.push_back(std::ranges::count(input.frame.predictors, term, &Predictor::name) > 0 ? Json(term) : Json());
    studies.push_back({{"name", name}, {"factor", indicators.factor}, {"levels", indicators.levels}, {"terms", terms}});
  }
  return studies;
}

// The summary has only the instruments' rows.
Json first_stages_json(const Result& result) {
  Json rows = Json::array();
  for (const FirstStage& stage : result.first_stages) {
    for (const MethodCoefficients& method : stage.methods) {
      for (const Estimate& row : std::span(method.terms).subspan(stage.exogenous_terms))
        rows.emplace_back(estimate_json(method.method, row))["endogenous"] = stage.endogenous;
    }
  }
  return rows;
}

Json conley_json(const InferenceOptions& inference, const Result& result) {
  Json conley{{"cutoff", inference.cutoff.value()},
              {"kernel", cutoff_kernel_names.at(static_cast<std::size_t>(inference.kernel))}};
  for (const ConleyRows& rows : result.conley) {
    Json errors = Json::object();
    for (const Estimate& row : rows.coefficients.terms) errors[row.term] = row.se;
    conley["curve"].push_back(
        {{"estimator", name(rows.coefficients.method.estimator)}, {"cutoff", rows.cutoff}, {"se", errors}});
  }
  return conley;
}

Json unit_roots_json(const FitInput& input, const UnitRoots& tests) {
  Json all = Json::object();
  const auto add = [&](const std::string& name, const UnitRootTest& test) {
    all[name == "residuals" && &test != &tests.residuals ? "`residuals`" : name] = {{"i0_p", test.i0_p},
                                                                                    {"i1_p", test.i1_p}};
  };
  add(deparse(input.formula.response), tests.response);
  for (std::size_t column = 0; column < tests.predictors.size(); ++column)
    add(input.frame.predictors[column].name, tests.predictors[column]);
  add("residuals", tests.residuals);
  return all;
}

Json scales_json(const Result& result) {
  Json rows = Json::array();
  for (const ScaleSlopes& scale : result.scales) {
    for (const Estimate& row : scale.slopes) {
      rows.push_back({{"cells", scale.cells},
                      {"width", scale.width},
                      {"term", row.term},
                      {"status", name(row.status)},
                      {"estimate", row.estimate},
                      {"se", row.se},
                      {"lower", row.lower},
                      {"upper", row.upper}});
    }
  }
  return rows;
}

Json resampling_json(const Result& result) {
  Json terms = Json::array();
  for (const TermDistribution& term : result.distribution) {
    Json quantiles = Json::array();
    for (const double value : term.quantiles) quantiles.push_back(stored_number(value));
    terms.push_back({{"term", term.term},
                     {"mean", stored_number(term.mean)},
                     {"sd", term.sd},
                     {"mcse", term.mcse},
                     {"quantiles", quantiles}});
  }
  return {{"quantile_levels", result.quantile_levels}, {"terms", terms}};
}

Json alphas_json(const Result& result) {
  Json list = Json::array();
  for (const Alphas& alphas : result.alphas) {
    list.push_back({{"term", alphas.term},
                    {"alpha1", alphas.alpha1},
                    {"alpha2", alphas.alpha2},
                    {"alpha3", alphas.alpha3},
                    {"alpha4", alphas.alpha4},
                    {"alpha5", alphas.alpha5},
                    {"alpha6", alphas.alpha6},
                    {"reading", alphas.reading}});
  }
  return list;
}

Json correlogram_json(const std::vector<CorrelationBin>& bins) {
  Json rows = Json::array();
  for (const CorrelationBin& bin : bins)
    rows.push_back({{"from", bin.from}, {"to", bin.to}, {"couples", bin.couples}, {"correlation", bin.correlation}});
  return rows;
}

Json diagnostics_json(const Result& result) {
  Json partitions = Json::array();
  for (const BlockSensitivity& partition : result.block_sensitivity) {
    Json se;
    for (std::size_t term = 0; term < result.terms.size(); ++term) se[result.terms[term]] = partition.se[term];
    partitions.push_back({{"blocks", partition.blocks}, {"width", partition.width}, {"se", se}});
  }
  Json unit_roots = Json::object();
  for (const MethodResult& method : result.methods) {
    if (!std::isnan(method.unit_root_weight)) unit_roots[name(method.method.estimator)] = method.unit_root_weight;
  }
  return {{"block_sensitivity", partitions},
          {"unit_root_weight", unit_roots},
          {"share_of_units_used", result.share_of_units_used},
          {"share_of_edges_used", result.share_of_edges_used},
          {"share_of_pairs_crossing", result.share_of_pairs_crossing},
          {"residual_correlation_by_distance", correlogram_json(result.correlation_by_distance)},
          {"residual_correlation_by_steps", correlogram_json(result.correlation_by_steps)}};
}

}  // namespace

void each_impact(const MethodResult& method, const std::function<void(const char*, const Estimate&)>& visit) {
  for (const Estimate& row : method.marginal_effects) visit("marginal", row);
  for (const Impacts& impacts : method.impacts) {
    for (auto [kind, row] :
         {std::pair{"direct", impacts.direct}, {"indirect", impacts.indirect}, {"total", impacts.total}}) {
      row.term = impacts.term;
      visit(kind, row);
    }
  }
}

std::vector<const MethodResult*> headline_first(const Result& result) {
  std::vector<const MethodResult*> methods;
  for (std::size_t index = 0; index < result.methods.size(); ++index)
    methods.insert(index == result.headline ? methods.begin() : methods.end(), &result.methods[index]);
  return methods;
}

void add_warnings(Json& summary, const std::vector<Warning>& warnings) {
  summary["warnings"] = Json::array();
  summary["warning_codes"] = Json::array();
  for (const Warning& warning : warnings) {
    summary["warnings"].push_back(warning.message);
    summary["warning_codes"].push_back(warning.code);
  }
}

Json fit_summary(const FitConfig& config, const FitInput& input, const Result& result) {
  Json base_levels = Json::object();
  for (const BaseLevel& base : input.base_levels) base_levels[base.factor] = base.level;
  Json groups = Json::object();
  for (const Predictor& predictor : input.frame.predictors) {
    if (!predictor.group.empty()) groups[predictor.group].push_back(predictor.name);
  }
  // A path would make the summary depend on where the files are.
  Json neighbors = config.resolved.at("neighbors");
  neighbors.erase("file");
  Json summary{{"format_version", format_version},
               {"kind", "fit"},
               {"formula", config.formula},
               {"response", deparse(input.formula.response)},
               {"family", name(input.options.family)},
               {"absorbed", effect_names(input.formula)},
               {"spatial_lag", input.options.spatial_lag},
               {"weights", config.analysis.weights ? Json(*config.analysis.weights) : Json()},
               {"panel", panel_json(config, input)},
               {"base_levels", base_levels},
               {"term_groups", groups},
               {"neighbors", neighbors},
               {"seed", input.options.seed},
               {"geographic", Space::of(input.graph).locations.geographic()},
               {"distance_unit", input.distance_unit.empty() ? Json() : Json(input.distance_unit)},
               {"level", input.options.inference.level},
               {"headline", name(result.methods[result.headline].method)},
               {"companion", result.companion ? Json(name(result.methods[*result.companion].method)) : Json()},
               {"stand_in_reason", result.stand_in_reason.empty() ? Json() : Json(result.stand_in_reason)},
               {"counts", counts_json(input, result)}};
  if (input.options.inference.cutoff) summary["conley"] = conley_json(input.options.inference, result);
  if (!input.frame.clusterings.empty()) summary["clusters"] = clusters_json(input.frame);
  if (!input.event_studies.empty()) summary["event_studies"] = event_studies_json(input);
  add_warnings(summary, result.warnings);
  summary["notes"] = input.notes;
  for (const std::string& note : result.notes) summary["notes"].push_back(note);
  add_methods(summary, result);
  if (const std::optional<BorderCounts>& counts = result.borders) {
    summary["border"] = {{"column", input.formula.border.value_or("")},
                         {"pairs", counts->pairs},
                         {"borders", counts->borders},
                         {"regions", counts->regions},
                         {"rows", counts->rows},
                         {"differences", counts->differences}};
    return summary;
  }
  summary["fit_statistics"] = fit_statistics_json(result.fit_statistics);
  summary["instruments"] = instruments_json(result);
  if (!result.first_stages.empty()) summary["first_stage"] = first_stages_json(result);
  if (result.unit_roots) summary["unit_roots"] = unit_roots_json(input, *result.unit_roots);
  if (!result.scales.empty()) summary["scales"] = scales_json(result);
  summary["codings"] = codings_json(input, result);
  summary["resampling"] = resampling_json(result);
  summary["alphas"] = alphas_json(result);
  summary["diagnostics"] = diagnostics_json(result);
  return summary;
}

}  // namespace bml
