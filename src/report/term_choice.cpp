#include "report/term_choice.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "formula/expression.hpp"
#include "typeset/first_seen.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

constexpr std::array row_lists{"estimates", "combinations", "impacts"};

// These functions leave the rows in the groups that their first argument gives them.
constexpr auto same_levels = std::to_array<std::string_view>({"factor", "as.factor", "relevel", "I", "("});

// Matches a pattern with the wildcard *. Each piece between stars is matched at its first occurrence.
bool matches_pattern(std::string_view pattern, std::string_view text) {
  const std::size_t star = pattern.find('*');
  if (star == std::string_view::npos) return pattern == text;
  if (!text.starts_with(pattern.substr(0, star))) return false;
  text.remove_prefix(star);
  pattern.remove_prefix(star + 1);
  for (std::size_t next = 0; (next = pattern.find('*')) != std::string_view::npos; pattern.remove_prefix(next + 1)) {
    const std::size_t found = text.find(pattern.substr(0, next));
    if (found == std::string_view::npos) return false;
    text.remove_prefix(found + next);
  }
  return text.ends_with(pattern);
}

bool matches_row(const std::string& pattern, const Json& row) {
  const std::string factor = row.value("factor", "");
  return matches_pattern(pattern, text_at(row, "term")) ||
         (!factor.empty() && (pattern == factor || column_of_factor(pattern) == column_of_factor(factor)));
}

std::vector<const Json*> all_rows(const std::vector<Json>& models) {
  std::vector<const Json*> rows;
  for (const Json& model : models) {
    for (const char* list : row_lists) {
      for (const Json& row : model.at(list)) rows.push_back(&row);
    }
  }
  return rows;
}

// Lists the names that can take a label: those of the rows, the factors, the absorbed effects and the responses.
std::vector<std::string> names_in(const std::vector<Json>& models) {
  FirstSeen<std::string> names;
  for (const Json* row : all_rows(models)) names.place(text_at(*row, "term"));
  for (const Json* row : all_rows(models)) {
    if (!row->contains("factor")) continue;
    names.place(text_at(*row, "factor"));
    names.place(column_of_factor(text_at(*row, "factor")));
  }
  for (const Json& model : models) {
    for (const Json& effect : model.at("absorbed")) names.place(effect.get<std::string>());
    names.place(text_at(model, "response"));
  }
  return names.items();
}

std::vector<std::string> checked_patterns(const std::vector<std::string>& texts, const std::vector<Json>& models,
                                          std::string_view option) {
  const std::vector<const Json*> rows = all_rows(models);
  const auto matches_some = [&](const std::string& pattern) {
    return std::any_of(rows.begin(), rows.end(), [&](const Json* row) { return matches_row(pattern, *row); });
  };
  std::vector<std::string> patterns;
  for (const std::string& text : texts) {
    // A level may have a comma of its own.
    for (const std::string& pattern : matches_some(text) ? std::vector{text} : list_items({text})) {
      if (!matches_some(pattern)) {
        const std::vector<std::string> names = names_in(models);
        fail("{} {} matches no term.{} Give a term, a factor, or a pattern such as \"log*\". The models have {}.",
             option, in_quotes(pattern), did_you_mean(pattern, names), listed(names, 20));
      }
      patterns.push_back(pattern);
    }
  }
  return patterns;
}

// A term may hold = itself, so the label starts after the first = that ends a known name.
Json checked_labels(const std::vector<std::string>& texts, const std::vector<Json>& models) {
  const std::vector<std::string> names = names_in(models);
  Json labels = Json::object();
  for (const std::string& text : texts) {
    std::size_t sign = text.find('=');
    if (sign == std::string::npos) fail("--label {} has no =. Write TERM=TEXT, as in age=Age.", in_quotes(text));
    const std::string shortest = text.substr(0, sign);
    while (sign != std::string::npos && std::count(names.begin(), names.end(), text.substr(0, sign)) == 0)
      sign = text.find('=', sign + 1);
    if (sign == std::string::npos)
      fail("--label names {}, which is no term.{} The models have {}.", in_quotes(shortest),
           did_you_mean(shortest, names), listed(names, 20));
    labels[text.substr(0, sign)] = text.substr(sign + 1);
  }
  return labels;
}

}  // namespace

std::string column_of_factor(const std::string& factor) {
  try {
    Expression subject = parse_expression(factor, "");
    while (!subject.arguments.empty() && std::ranges::count(same_levels, subject.word) > 0) {
      const auto named = std::ranges::find(subject.arguments, "x", &Expression::label);
      const auto first = std::ranges::find(subject.arguments, "", &Expression::label);
      if (named == subject.arguments.end() && first == subject.arguments.end()) break;
      subject = Expression(named != subject.arguments.end() ? *named : *first);
    }
    subject.label.clear();
    return subject.kind == Expression::Kind::name ? subject.word : deparse(subject);
  } catch (const InputError&) {
    // A label, or a name that R computed, need not be an expression.
    return factor;
  }
}

std::vector<std::string> list_items(const std::vector<std::string>& texts) {
  std::vector<std::string> items;
  for (const std::string& text : texts) {
    items.emplace_back();
    int depth = 0;
    bool is_quoted = false;
    for (const char letter : text) {
      is_quoted = is_quoted != (letter == '"' || letter == '`');
      depth += letter == '(' || letter == '[' ? 1 : letter == ')' || letter == ']' ? -1 : 0;
      if (letter == ',' && depth <= 0 && !is_quoted) {
        items.emplace_back();
      } else if (letter != ' ' || !items.back().empty()) {
        items.back() += letter;
      }
    }
  }
  return items;
}

void choose_terms(std::vector<Json>& models, const TermChoice& choice) {
  const std::vector<std::string> keep = checked_patterns(choice.keep, models, "--keep");
  const std::vector<std::string> drop = checked_patterns(choice.drop, models, "--drop");
  const Json labels = checked_labels(choice.labels, models);
  const auto is_among = [](const std::vector<std::string>& patterns, const Json& row) {
    return std::any_of(patterns.begin(), patterns.end(), [&](const std::string& one) { return matches_row(one, row); });
  };
  for (Json& model : models) {
    FirstSeen<std::string> dropped;
    for (const char* list : row_lists) {
      Json shown = Json::array();
      for (Json& row : model.at(list)) {
        if ((keep.empty() || is_among(keep, row)) && !is_among(drop, row)) {
          shown.push_back(std::move(row));
        } else if (row.contains("factor")) {
          dropped.place(text_at(row, "factor"));
        }
      }
      model[list] = std::move(shown);
    }
    model["dropped_factors"] = dropped.items();
    model["labels"] = labels;
  }
}

}  // namespace bml
