#include "report/models.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "config/analysis_config.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"
#include "method/methods.hpp"
#include "report/fit_tables.hpp"
#include "report/model_column.hpp"
#include "report/term_choice.hpp"
#include "summary/csv_writer.hpp"
#include "typeset/first_seen.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

constexpr std::array model_counts{"rows", "units", "periods", "blocks", "tiles", "codings"};
constexpr auto test_labels = std::to_array<std::pair<const char*, const char*>>(
    {{"moran", "Moran's I"}, {"robust_lm_error", "robust LM error"}, {"robust_lm_lag", "robust LM lag"}});

std::string border_text(const Json& model) {
  if (!model.contains("border")) return "";
  return fmt::format("{} ({})", text_at(model.at("border"), "column"),
                     counted(count_at(model.at("border"), "pairs"), "pair"));
}

// A term, with its row of estimates in each model or null.
using TermRows = std::pair<std::string, std::vector<const Json*>>;

// Sorts the parts of an interaction, so that a:b and b:a get one name.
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
std::vector<TermRows> rows_by_term(const std::vector<Json>& models, const char* list) {
  // Levels may hold colons, and then two terms of one model may sort alike. They keep their own names.
  std::set<std::string> ambiguous;
  for (const Json& model : models) {
    std::set<std::string> seen;
    for (const Json& row : model.at(list)) {
      const std::string key = with_parts_sorted(text_at(row, "term"));
      if (!seen.insert(key).second) ambiguous.insert(key);
    }
  }
  FirstSeen<std::string> keys;
  std::vector<TermRows> terms;
  for (std::size_t model = 0; model < models.size(); ++model) {
    for (const Json& row : models[model].at(list)) {
      const std::string term = text_at(row, "term");
      const std::string key = with_parts_sorted(term);
      const std::size_t place = keys.place(ambiguous.contains(key) ? term : key);
      if (place == terms.size()) terms.emplace_back(term, models.size());
      terms[place].second[model] = &row;
    }
  }
  std::stable_partition(terms.begin(), terms.end(), [&](const TermRows& term) {
    const auto first = std::ranges::find_if(term.second, [](const Json* row) { return row != nullptr; });
    return kind_of_term(term.first, family_in(models[first - term.second.begin()])) == Term::Kind::coefficient;
  });
  return terms;
}

std::string label_of(const std::vector<Json>& models, const std::string& name) {
  const Json& labels = models[0].at("labels");
  return labels.value(name, labels.value(column_of_factor(name), name));
}

// Lists the table's rows under their labels: the terms, the combinations, and the impacts of each kind.
std::vector<TermRows> shown_rows(const std::vector<Json>& models) {
  std::vector<TermRows> rows = rows_by_term(models, "estimates");
  for (TermRows& row : rows_by_term(models, "combinations")) rows.push_back(std::move(row));
  for (TermRows& row : rows) row.first = label_of(models, row.first);
  FirstSeen<std::string> impacts;
  const std::size_t first = rows.size();
  for (std::size_t model = 0; model < models.size(); ++model) {
    for (const Json& row : models[model].at("impacts")) {
      const std::string label = fmt::format("{}: {}", label_of(models, text_at(row, "term")), text_at(row, "impact"));
      const std::size_t place = first + impacts.place(label);
      if (place == rows.size()) rows.emplace_back(label, models.size());
      rows[place].second[model] = &row;
    }
  }
  return rows;
}

bool shows_factor(const Json& model, const std::string& factor) {
  const Json& rows = model.at("estimates");
  return std::any_of(rows.begin(), rows.end(), [&](const Json& row) { return row.value("factor", "") == factor; });
}

std::vector<std::string> dropped_factors(const std::vector<Json>& models) {
  FirstSeen<std::string> columns;
  std::vector<std::string> factors;
  for (const Json& model : models) {
    for (const Json& factor : model.at("dropped_factors")) {
      if (columns.place(column_of_factor(factor)) == factors.size()) factors.push_back(factor);
    }
  }
  return factors;
}

// Says "yes" if the model controls for the factor's column, by dummies (shown or not) or as an absorbed effect.
std::string controls_for(const Json& model, const std::string& factor) {
  const auto is_same = [&](const std::string& other) { return column_of_factor(other) == column_of_factor(factor); };
  const auto is_its_row = [&](const Json& row) { return row.contains("factor") && is_same(row["factor"]); };
  return std::ranges::any_of(model.at("dropped_factors"), is_same) ||
                 std::ranges::any_of(model.at("absorbed"), is_same) ||
                 std::ranges::any_of(model.at("estimates"), is_its_row)
             ? "yes"
             : "no";
}

// Reads a fit statistic by its JSON path. It is missing for a fit by bml 0.1.
double statistic_in(const Json& model, const std::string& path) {
  return number_in(model.at("fit_statistics").value(Json::json_pointer("/" + path), Json()));
}

// Lists the factors whose base level is the reference of some row that is shown.
std::vector<std::string> factors_of(const std::vector<Json>& models) {
  FirstSeen<std::string> factors;
  for (const Json& model : models) {
    const Json& dropped = model.at("dropped_factors");
    for (const auto& base : model.at("base_levels").items()) {
      if (std::count(dropped.begin(), dropped.end(), base.key()) == 0 || shows_factor(model, base.key()))
        factors.place(base.key());
    }
  }
  return factors.items();
}

std::string base_level_in(const Json& model, const std::string& factor) {
  return model.at("base_levels").value(factor, "");
}

std::vector<std::string> hypothesis_names(const std::vector<Json>& models) {
  FirstSeen<std::string> names;
  for (const Json& model : models) {
    for (const Json& test : model.value("hypotheses", Json::array())) names.place(text_at(test, "test"));
  }
  return names.items();
}

double p_value_of_hypothesis(const Json& model, const std::string& name) {
  for (const Json& test : model.value("hypotheses", Json::array())) {
    if (test.at("test") == name) return number_at(test, "p_value");
  }
  return missing;
}

std::string stars_of(double p_value) {
  return p_value < 0.01 ? "***" : p_value < 0.05 ? "**" : p_value < 0.1 ? "*" : "";
}

// Leaves out a row that would be empty.
template <class CellOf>
void add_model_row(TextTable& table, const std::vector<Json>& models, const std::string& label, CellOf cell_of) {
  TextTable::Row row{label};
  for (const Json& model : models) row.push_back(cell_of(model));
  if (std::any_of(row.begin() + 1, row.end(), [](const std::string& cell) { return !cell.empty(); }))
    table.rows.push_back(std::move(row));
}

void add_fit_rows(TextTable& table, const std::vector<Json>& models, bool stars) {
  const auto add_number = [&](const char* label, const std::string& path, double precision,
                              const std::string& p_value_path = "") {
    add_model_row(table, models, label, [&](const Json& model) {
      const double value = statistic_in(model, path);
      if (std::isnan(value)) return std::string();
      return rounded(value, precision) +
             (stars && !p_value_path.empty() ? stars_of(statistic_in(model, p_value_path)) : "");
    });
  };
  add_number("R squared", "r_squared", 0.1);
  add_number("within R squared", "within_r_squared", 0.1);
  add_number("log-likelihood", "loglik", 10);
  add_number("AIC", "aic", 10);
  const std::size_t before = table.rows.size();
  for (const auto& [key, label] : test_labels)
    add_number(label, std::string(key) + "/statistic", std::string_view(key) == "moran" ? 0.1 : 10,
               std::string(key) + "/p_value");
  if (table.rows.size() > before)
    table.note += " Moran's I and the LM tests are of each model's least-squares residuals.";
}

TextTable models_table(const std::vector<Json>& models, bool stars) {
  TextTable table{.header = {""}, .note = "Standard errors are in parentheses."};
  if (stars) table.note += " * p < 0.1, ** p < 0.05, *** p < 0.01.";
  for (const Json& model : models) {
    table.header.push_back(text_at(model, "model"));
    const Json& rows = model.at("estimates");
    if (stars && !rows.empty() &&
        std::all_of(rows.begin(), rows.end(), [](const Json& row) { return std::isnan(number_at(row, "p_value")); }))
      table.note += fmt::format(" {} has no p-values, and so no stars.", table.header.back());
    if (parse_method(text_at(model, "method")).interval == Interval::spread)
      table.note +=
          fmt::format(" Those of {} are the sd across codings, which is no sampling error.", table.header.back());
  }
  for (const auto& [term, rows] : shown_rows(models)) {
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
  const auto add_row = [&](const std::string& label, auto cell_of) { add_model_row(table, models, label, cell_of); };
  for (const std::string& factor : dropped_factors(models))
    add_row(label_of(models, factor), [&](const Json& model) { return controls_for(model, factor); });
  for (const std::string& factor : factors_of(models)) {
    add_row("base of " + label_of(models, factor), [&](const Json& model) { return base_level_in(model, factor); });
    std::set<std::string> bases(table.rows.back().begin() + 1, table.rows.back().end());
    bases.erase("");
    if (bases.size() > 1)
      table.note += fmt::format(" The base of {} differs, so its coefficients cannot be compared.", factor);
  }
  add_row("response", [&](const Json& model) { return label_of(models, text_at(model, "response")); });
  add_row("absorbed", [&](const Json& model) {
    std::vector<std::string> effects;
    for (const Json& effect : model.at("absorbed")) effects.push_back(label_of(models, effect.get<std::string>()));
    return listed(effects);
  });
  if (std::ranges::any_of(models, [](const Json& model) { return model.at("family") != "gaussian"; }))
    add_row("family", [](const Json& model) { return text_at(model, "family"); });
  add_row("group size",
          [](const Json& model) { return model.at("group_size") == 2 ? "" : grouped(count_at(model, "group_size")); });
  add_row("weights", [](const Json& model) { return model.at("weights").is_null() ? "" : text_at(model, "weights"); });
  add_row("method", [](const Json& model) {
    return text_at(model, "method") + (model.at("two_stage").get<bool>() ? " (2SLS)" : "");
  });
  add_row("cutoff", [](const Json& model) {
    if (!model.contains("conley")) return std::string();
    return fmt::format("{:.6g}, {}", number_at(model.at("conley"), "cutoff"), text_at(model.at("conley"), "kernel"));
  });
  add_row("border", border_text);
  add_row("clusters", [](const Json& model) { return clusters_text(model.value("clusters", Json::object())); });
  for (const std::string& name : hypothesis_names(models)) {
    add_row("p-value of " + name, [&](const Json& model) {
      const double p_value = p_value_of_hypothesis(model, name);
      return std::isnan(p_value) ? "" : p_value_text(p_value);
    });
  }
  add_row("neighbors", [](const Json& model) { return text_at(model, "neighbors"); });
  for (const char* key : model_counts)
    add_row(key, [&](const Json& model) { return model.at(key).is_null() ? "" : grouped(count_at(model, key)); });
  add_fit_rows(table, models, stars);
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
  for (const TermRows& term : shown_rows(models)) {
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
  for (const char* key : {"rows", "blocks", "codings", "tiles", "units", "periods"})
    add_row("", key, [&](std::size_t model) { return number_at(models[model], key); });
  add_row("", "neighbors", [&](std::size_t model) { return text_at(models[model], "neighbors"); });
  for (const char* key : fit_numbers)
    add_row("", key, [&](std::size_t model) { return statistic_in(models[model], key); });
  for (const std::string test : {"moran", "lm_error", "lm_lag", "robust_lm_error", "robust_lm_lag", "sarma"}) {
    for (const std::string part : {"statistic", "p_value"}) {
      add_row("", (part == "statistic" ? test : fmt::format("{}_{}", test, part)).c_str(),
              [&](std::size_t model) { return statistic_in(models[model], fmt::format("{}/{}", test, part)); });
    }
  }
  for (const std::string& factor : dropped_factors(models))
    add_row(label_of(models, factor), "included",
            [&](std::size_t model) { return controls_for(models[model], factor); });
  add_row("", "family", [&](std::size_t model) { return text_at(models[model], "family"); });
  add_row("", "group_size", [&](std::size_t model) { return number_at(models[model], "group_size"); });
  if (std::ranges::any_of(models, [](const Json& model) { return model.contains("clusters"); }))
    add_row("", "clusters",
            [&](std::size_t model) { return clusters_text(models[model].value("clusters", Json::object())); });
  if (std::ranges::any_of(models, [](const Json& model) { return model.contains("border"); }))
    add_row("", "border", [&](std::size_t model) { return border_text(models[model]); });
  for (const std::string& name : hypothesis_names(models))
    add_row(name, "p_value", [&](std::size_t model) { return p_value_of_hypothesis(models[model], name); });
  return csv.text();
}

}  // namespace

std::string models_text(const std::vector<Json>& models, Format format, bool stars) {
  if (format == Format::json) return json_text({{"format_version", format_version}, {"models", models}});
  return format == Format::csv ? models_csv(models) : typeset({models_table(models, stars)}, format);
}

}  // namespace bml
