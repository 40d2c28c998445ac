#include "report/models.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/fail.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"
#include "interval/spec.hpp"
#include "report/first_seen.hpp"
#include "report/values.hpp"
#include "summary/csv_writer.hpp"

namespace bml {
namespace {

constexpr std::array estimate_numbers{"estimate", "se", "lower", "upper", "p_value"};
constexpr std::array model_counts{"rows", "blocks", "codings"};

// A term, with its row of estimates in each model or null.
using TermRows = std::pair<std::string, std::vector<const Json*>>;

// One name for a:b and b:a.
std::string with_parts_sorted(const std::string& term) {
  std::vector<std::string> parts(1);
  for (const char letter : term) {
    if (letter == ':')
      parts.emplace_back();
    else
      parts.back() += letter;
  }
  std::sort(parts.begin(), parts.end());
  return fmt::format("{}", fmt::join(parts, ":"));
}

// The coefficients of all models come before the parameters of the errors.
std::vector<TermRows> rows_by_term(const std::vector<Json>& models) {
  // Levels may hold colons, and then two terms of one model may sort alike. They keep their own names.
  std::set<std::string> ambiguous;
  for (const Json& model : models) {
    std::set<std::string> seen;
    for (const Json& row : model.at("estimates")) {
      const std::string key = with_parts_sorted(text_at(row, "term"));
      if (!seen.insert(key).second) ambiguous.insert(key);
    }
  }
  FirstSeen<std::string> keys;
  std::vector<TermRows> terms;
  for (std::size_t model = 0; model < models.size(); ++model) {
    for (const Json& row : models[model].at("estimates")) {
      const std::string term = text_at(row, "term");
      const std::string key = with_parts_sorted(term);
      const std::size_t place = keys.place(ambiguous.contains(key) ? term : key);
      if (place == terms.size()) terms.emplace_back(term, models.size());
      terms[place].second[model] = &row;
    }
  }
  std::stable_partition(terms.begin(), terms.end(),
                        [](const TermRows& term) { return kind_of_term(term.first) == Term::Kind::coefficient; });
  return terms;
}

std::vector<std::string> factors_of(const std::vector<Json>& models) {
  FirstSeen<std::string> factors;
  for (const Json& model : models) {
    for (const auto& base : model.at("base_levels").items()) factors.place(base.key());
  }
  return factors.items();
}

std::string base_level_in(const Json& model, const std::string& factor) {
  return model.at("base_levels").value(factor, "");
}

// Null for the blocks or the codings where the method does not use them.
Json counts_behind(Method method, const Json& counts) {
  const std::size_t fitted = count_at(counts, "codings_ok");
  const bool has_blocks = uses_blocks(method);
  return {{"rows", count_at(counts, "rows_used")},
          {"blocks", has_blocks ? Json(count_at(counts, "blocks")) : Json()},
          {"codings", method.estimator == Estimator::single   ? Json(1U)
                      : method.estimator == Estimator::besag  ? Json(fitted)
                      : method.estimator == Estimator::pooled ? Json(fitted + count_at(counts, "codings_failed"))
                                                              : Json()}};
}

std::string stars_of(double p_value) {
  return p_value < 0.01 ? "***" : p_value < 0.05 ? "**" : p_value < 0.1 ? "*" : "";
}

TextTable models_table(const std::vector<Json>& models, bool stars) {
  TextTable table{.header = {""}, .note = "Standard errors are in parentheses."};
  if (stars) table.note += " * p < 0.1, ** p < 0.05, *** p < 0.01.";
  for (const Json& model : models) {
    table.header.push_back(text_at(model, "model"));
    const Json& rows = model.at("estimates");
    if (stars &&
        std::all_of(rows.begin(), rows.end(), [](const Json& row) { return std::isnan(number_at(row, "p_value")); }))
      table.note += fmt::format(" {} has no p-values, and so no stars.", table.header.back());
    if (parse_method(text_at(model, "method")).interval == Interval::spread)
      table.note +=
          fmt::format(" Those of {} are the sd across codings, which is no sampling error.", table.header.back());
  }
  for (const auto& [term, rows] : rows_by_term(models)) {
    TextTable::Row estimates{term};
    TextTable::Row errors{""};
    for (const Json* row : rows) {
      estimates.emplace_back();
      errors.emplace_back();
      if (row == nullptr) continue;
      const double se = number_at(*row, "se");
      estimates.back() =
          rounded(number_at(*row, "estimate"), 10 * se) + (stars ? stars_of(number_at(*row, "p_value")) : "");
      if (!std::isnan(se) || row->at("status") != "ok")
        errors.back() = "(" + (std::isnan(se) ? text_at(*row, "status") : rounded(se, 10 * se)) + ")";
    }
    table.rows.insert(table.rows.end(), {estimates, errors});
  }
  const auto add_row = [&](const std::string& label, auto cell_of) {
    table.rows.push_back({label});
    for (const Json& model : models) table.rows.back().push_back(cell_of(model));
  };
  for (const std::string& factor : factors_of(models)) {
    add_row("base of " + factor, [&](const Json& model) { return base_level_in(model, factor); });
    std::set<std::string> bases(table.rows.back().begin() + 1, table.rows.back().end());
    bases.erase("");
    if (bases.size() > 1)
      table.note += fmt::format(" The base of {} differs, so its coefficients cannot be compared.", factor);
  }
  add_row("response", [](const Json& model) { return text_at(model, "response"); });
  if (std::any_of(models.begin(), models.end(), [](const Json& model) { return !model.at("absorbed").empty(); }))
    add_row("absorbed", [](const Json& model) { return listed(model.at("absorbed").get<std::vector<std::string>>()); });
  add_row("method", [](const Json& model) { return text_at(model, "method"); });
  for (const char* key : model_counts)
    add_row(key, [&](const Json& model) { return model.at(key).is_null() ? "" : grouped(count_at(model, key)); });
  return table;
}

std::string models_csv(const std::vector<Json>& models) {
  CsvWriter csv;
  const auto add_row = [&](const std::string& term, const char* statistic, auto value_of) {
    csv.fields(term, statistic);
    for (std::size_t model = 0; model < models.size(); ++model) csv.field(value_of(model));
    csv.end_row();
  };
  add_row("term", "statistic", [&](std::size_t model) { return text_at(models[model], "model"); });
  for (const TermRows& term : rows_by_term(models)) {
    for (const char* key : estimate_numbers) {
      add_row(term.first, key, [&](std::size_t model) {
        return term.second[model] == nullptr ? missing : number_at(*term.second[model], key);
      });
    }
  }
  for (const std::string& factor : factors_of(models))
    add_row(factor, "base_level", [&](std::size_t model) { return base_level_in(models[model], factor); });
  for (const char* key : {"formula", "method"})
    add_row("", key, [&](std::size_t model) { return text_at(models[model], key); });
  add_row("", "level", [&](std::size_t model) { return number_at(models[model], "level"); });
  for (const char* key : model_counts)
    add_row("", key, [&](std::size_t model) { return number_at(models[model], key); });
  return csv.text();
}

}  // namespace

Json model_of(const std::string& name, const Json& summary, std::string method) {
  if (method.empty()) method = text_at(summary, "headline");
  FirstSeen<std::string> methods;
  Json estimates = Json::array();
  for (const Json& row : summary.at("estimates")) {
    methods.place(method_of(row));
    if (method_of(row) != method) continue;
    Json& kept = estimates.emplace_back(Json{{"term", text_at(row, "term")}, {"status", text_at(row, "status")}});
    for (const char* key : estimate_numbers) kept[key] = number_at(row, key);
  }
  if (estimates.empty()) {
    fail("the fit {} has no method {}. It has {}. Choose one of those, or add it to \"methods\" and fit again.",
         in_quotes(name), in_quotes(method), listed(methods.items()));
  }
  Json model{{"model", name},
             {"formula", text_at(summary, "formula")},
             {"response", text_at(summary, "response")},
             {"absorbed", summary.at("absorbed").get<std::vector<std::string>>()},
             {"base_levels", summary.value("base_levels", Json::object())},
             {"method", method},
             {"level", number_at(summary, "level")}};
  model.update(counts_behind(parse_method(method), summary.at("counts")));
  model["warnings"] = summary.at("warnings").get<std::vector<std::string>>();
  model["estimates"] = std::move(estimates);
  return model;
}

std::string models_text(const std::vector<Json>& models, Format format, bool stars) {
  if (format == Format::json) return json_text({{"format_version", format_version}, {"models", models}});
  return format == Format::csv ? models_csv(models) : typeset({models_table(models, stars)}, format);
}

}  // namespace bml
