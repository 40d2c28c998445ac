#include "report/model_column.hpp"

#include "core/names.hpp"
#include "core/wording.hpp"
#include "method/methods.hpp"
#include "report/fit_tables.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

// Gives the numbers of rows, blocks, tiles and codings behind a method, with null for those that it does not use.
Json counts_behind(Method method, const Json& counts) {
  const std::size_t fitted = count_at(counts, "codings_ok");
  const std::size_t tiles = uses_tiles(method) ? counts.value("tiles", std::size_t{0}) : 0;
  const bool has_blocks = uses_blocks(method) || (uses_tiles(method) && tiles == 0);
  return {{"rows", count_at(counts, "rows_used")},
          {"blocks", has_blocks ? Json(count_at(counts, "blocks")) : Json()},
          {"tiles", tiles > 0 ? Json(tiles) : Json()},
          {"codings", method.estimator == Estimator::single   ? Json(1U)
                      : method.estimator == Estimator::besag  ? Json(fitted)
                      : method.estimator == Estimator::pooled ? Json(fitted + count_at(counts, "codings_failed"))
                                                              : Json()}};
}

// Maps each dummy to its factor. Fits by bml 0.1 do not record this, but their terms start with the factor's name.
std::map<std::string, std::string> factors_by_term(const Json& summary) {
  std::map<std::string, std::string> factors;
  const Json groups = summary.value("term_groups", Json::object());
  for (const auto& [group, terms] : groups.items()) {
    for (const Json& term : terms) factors[term.get<std::string>()] = group;
  }
  if (summary.contains("term_groups")) return factors;
  for (const Json& test : summary.at("tests").at("joint").value(text_at(summary, "headline"), Json::array())) {
    const std::string group = text_at(test, "test");
    for (const Json& row : summary.at("estimates")) {
      const std::string term = text_at(row, "term");
      if (group != "slopes" && term.starts_with(group) && term.find(':') == std::string::npos) factors[term] = group;
    }
  }
  return factors;
}

Json rows_of_method(const Json& rows, const std::string& method, const std::map<std::string, std::string>& factors) {
  Json kept = Json::array();
  for (const Json& row : rows) {
    if (method_of(row) != method) continue;
    const std::string term = text_at(row, "term");
    Json& own = kept.emplace_back(Json{{"term", term}, {"status", text_at(row, "status")}});
    for (const char* key : estimate_numbers) own[key] = row.at(key);
    if (factors.contains(term)) own["factor"] = factors.at(term);
    if (row.contains("impact")) own["impact"] = text_at(row, "impact");
  }
  return kept;
}

// Gives the estimator's own fit statistics, and the spatial tests, which are the same for all methods of a model.
Json statistics_of(const Json& summary, Estimator estimator) {
  Json statistics = summary.value("fit_statistics", Json::object());
  if (statistics.empty()) return statistics;
  const Json own = statistics.at("estimators").value(name(estimator), Json::object());
  statistics.erase("estimators");
  for (const char* key : fit_numbers) statistics[key] = own.value(key, Json());
  return statistics;
}

}  // namespace

Json model_of(const std::string& name, const Json& summary, std::string method) {
  method = chosen_method(summary, method, "the fit " + in_quotes(name));
  Json estimates = rows_of_method(summary.at("estimates"), method, factors_by_term(summary));
  if (const std::string companion = companion_of(summary, method); !companion.empty()) {
    estimates.erase(estimates.size() - 1);
    for (Json& row : rows_of_method(summary.at("estimates"), companion, {})) {
      if (kind_of_term(text_at(row, "term"), family_of(summary, companion)) == Term::Kind::parameter)
        estimates.push_back(std::move(row));
    }
  }
  if (summary.contains("border") && method.starts_with("tuned/")) estimates.erase(estimates.size() - 1);
  Json model{{"model", name},
             {"formula", text_at(summary, "formula")},
             {"response", text_at(summary, "response")},
             {"absorbed", summary.at("absorbed").get<std::vector<std::string>>()},
             {"base_levels", summary.value("base_levels", Json::object())},
             {"method", method},
             {"level", number_at(summary, "level")}};
  model.update(counts_behind(parse_method(method), summary.at("counts")));
  model["two_stage"] = is_instrumented(summary) && method.starts_with("ols/");
  model["weights"] = summary.value("weights", Json());
  const Json panel = summary.value("panel", Json());
  for (const char* key : {"units", "periods"}) model[key] = panel.is_null() ? Json() : Json(count_at(panel, key));
  model["family"] = bml::name(family_of(summary, method));
  model["group_size"] = group_size_in(summary);
  model["neighbors"] = neighbors_text(summary);
  if (parse_method(method).interval == Interval::conley) model["conley"] = summary.at("conley");
  const Interval interval = parse_method(method).interval;
  if (summary.contains("clusters") &&
      (interval == Interval::cluster || interval == Interval::adaptive || interval == Interval::jackknife))
    model["clusters"] = summary.at("clusters");
  if (summary.contains("border")) {
    model["border"] = summary.at("border");
    model["rows"] = count_at(summary.at("border"), "rows");
  }
  if (summary.contains("hypotheses")) model["hypotheses"] = summary.at("hypotheses").at(method);
  model["fit_statistics"] = statistics_of(summary, parse_method(method).estimator);
  model["warnings"] = summary.at("warnings").get<std::vector<std::string>>();
  model["estimates"] = std::move(estimates);
  model["combinations"] = rows_of_method(summary.value("combinations", Json::array()), method, {});
  model["impacts"] = rows_of_method(summary.value("impacts", Json::array()), method, factors_by_term(summary));
  return model;
}

}  // namespace bml
