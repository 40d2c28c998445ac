#include "io/column_warnings.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "core/wording.hpp"

namespace bml {
namespace {

// "Brick" and "brick." are two levels, as in R, but seldom meant to be.
void warn_of_similar_levels(Dataset& dataset) {
  for (const Table::Entry& entry : dataset.table.entries) {
    if (entry.as_label || !entry.column.is_text()) continue;
    std::map<std::string, std::string> spellings;
    for (const std::string& level : as_factor(entry.column).levels) {
      std::string letters = lower_case(level);
      std::erase_if(letters, [](char letter) { return letter == ' ' || letter == '_'; });
      if (letters.ends_with('.')) letters.pop_back();
      const auto [known, is_new] = spellings.emplace(letters, level);
      if (is_new) continue;
      dataset.warnings.push_back(
          {"similar_levels",
           fmt::format(
               "The column {} has both {} and {}, which count as different values. If they are one, correct the data.",
               in_quotes(entry.name), in_quotes(known->second), in_quotes(level))});
      break;
    }
  }
}

// The tracts 101.1 and 101.10 are one number, and so are long codes that differ past the 15th digit.
void warn_of_merged_levels(const std::string& name, Dataset& dataset) {
  const Column& labels = dataset.table.labels(name);
  if (dataset.table.values(name).is_text() || !labels.is_text()) return;
  const Column factor = as_factor(dataset.table.values(name));
  std::vector<std::optional<Row>> first_rows(factor.levels.size());
  for (Row row = 0; row < factor.size(); ++row) {
    std::optional<Row>& first = first_rows[factor.codes[row]];
    if (!first) first = row;
    if (labels.codes[*first] == labels.codes[row]) continue;
    dataset.warnings.push_back(
        {"merged_levels", fmt::format("factor({0}) takes {1} and {2} as one number, and so as one level. If they "
                                      "differ, absorb the column (y ~ x | {0}), which keeps their spelling.",
                                      r_name(name), in_quotes(labels.text(*first)), in_quotes(labels.text(row)))});
    return;
  }
}

}  // namespace

void add_column_warnings(Dataset& dataset, const std::vector<std::string>& text_fields) {
  warn_of_similar_levels(dataset);
  if (!dataset.formula) return;
  const std::vector<std::string> factors = dataset.formula->factor_columns();
  for (const std::string& name : dataset.formula->columns()) {
    const auto is_this = [&](const std::string& field) { return same_letters(field, name); };
    if (std::find(factors.begin(), factors.end(), name) != factors.end()) {
      warn_of_merged_levels(name, dataset);
    } else if (!dataset.table.values(name).is_text() && std::any_of(text_fields.begin(), text_fields.end(), is_this)) {
      dataset.warnings.push_back(
          {"text_as_numbers", fmt::format("The file types {} as text, but it holds numbers and is taken as such. If "
                                          "they are codes, write factor({}).",
                                          in_quotes(name), r_name(name))});
    }
  }
}

}  // namespace bml
