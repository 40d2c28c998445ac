#include "prepare/column_warnings.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <map>
#include <memory>
#include <numeric>
#include <set>

#include <fmt/format.h>
#ifdef BML_HAS_UTF8PROC
#include <utf8proc.h>
#endif

#include <fmt/ranges.h>

#include "core/wording.hpp"
#include "screen/missing_codes.hpp"
#include "screen/nonresponse.hpp"
#include "table/text_column.hpp"

namespace bml {
namespace {

#ifdef BML_HAS_UTF8PROC
// Converts to Unicode's form NFKC, in which a letter and its accent are one, and full-width letters are plain ones.
std::string in_normal_form(const std::string& text, bool folds_case = false) {
  utf8proc_uint8_t* mapped = nullptr;
  const auto length = utf8proc_map(
      reinterpret_cast<const utf8proc_uint8_t*>(text.data()), static_cast<utf8proc_ssize_t>(text.size()), &mapped,
      static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_IGNORE |
                                     (folds_case ? UTF8PROC_CASEFOLD : 0)));
  const std::unique_ptr<void, void (*)(void*)> owner(mapped, std::free);
  return length < 0 ? text : std::string(reinterpret_cast<const char*>(mapped), length);
}
#else
std::string in_normal_form(const std::string& text, bool folds_case = false) {
  return folds_case ? lower_case(text) : text;
}
#endif

// "Brick" and "brick." are two levels, as in R, but seldom meant to be.
void warn_of_similar_levels(Dataset& dataset) {
  std::set<std::string> checked;
  for (const Table::Entry& entry : dataset.table.entries) {
    if (entry.name == dataset.id_column || !entry.column.is_text() || !entry.column.level_numbers.empty() ||
        !checked.insert(entry.name).second)
      continue;
    std::map<std::string, std::string> spellings;
    for (const std::string& level : as_factor(entry.column).levels) {
      std::string letters = in_normal_form(level, true);
      std::erase_if(letters, [](char letter) { return letter == ' ' || letter == '_'; });
      if (letters.ends_with('.')) letters.pop_back();
      const auto [known, is_new] = spellings.emplace(letters, level);
      if (is_new) continue;
      const bool look_alike = in_normal_form(known->second) == in_normal_form(level);
      dataset.warnings.push_back(
          {"similar_levels",
           fmt::format(
               "The column {} has both {} and {}, which {}count as different values. If they are one, correct the "
               "data.",
               in_quotes(entry.name), in_quotes(known->second), in_quotes(level),
               look_alike ? "differ only in their Unicode form (such as a separate accent, or full width) and " : "")});
      break;
    }
  }
}

// The tracts 101.1 and 101.10 are one number, and so are long codes that differ past the 15th digit. Returns the first
// two such spellings, in words.
std::optional<std::string> spellings_of_one_number(const Table& table, const std::string& name) {
  const Column& labels = table.labels(name);
  if (table.values(name).is_text() || !labels.is_text()) return std::nullopt;
  const Column factor = as_factor(table.values(name));
  std::vector<std::optional<Row>> first_rows(factor.levels.size());
  for (Row row = 0; row < factor.size(); ++row) {
    if (factor.is_missing(row)) continue;
    std::optional<Row>& first = first_rows[factor.codes[row]];
    if (!first) first = row;
    if (labels.codes[*first] != labels.codes[row])
      return in_quotes(labels.text(*first)) + " and " + in_quotes(labels.text(row));
  }
  return std::nullopt;
}

Column& values_in(Table& table, const std::string& name) {
  return std::ranges::find_if(table.entries, [&](const auto& entry) { return entry.name == name && !entry.as_label; })
      ->column;
}

// Like a column of amounts, the result has levels as they are spelled, and still gives numbers where those are needed.
void keep_spelling(Table& table, const std::string& name) {
  Column& values = values_in(table, name);
  if (values.is_text()) return;
  const Column& labels = table.labels(name);
  Column spelled = text_column(table.rows(), [&](std::size_t row) {
    return values.is_missing(row) ? std::nullopt : std::optional(labels.text(row));
  });
  spelled.level_numbers.resize(spelled.levels.size());
  for (Row row = 0; row < table.rows(); ++row) {
    if (!spelled.is_missing(row)) spelled.level_numbers[spelled.codes[row]] = values.numbers[row];
  }
  std::vector<std::uint32_t> order(spelled.levels.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::uint32_t level) { return spelled.level_numbers[level]; });
  spelled.level_ranks.resize(order.size());
  for (std::uint32_t rank = 0; rank < order.size(); ++rank) spelled.level_ranks[order[rank]] = rank;
  values = std::move(spelled);
}

// Whole numbers that repeat, or that all have one width, may be codes. Measurements seldom do either.
bool may_be_codes(const std::vector<double>& values) {
  std::set<double> distinct;
  for (const double value : values) {
    if (std::isnan(value)) continue;
    if (value < 0 || value != std::floor(value)) return false;
    distinct.insert(value);
  }
  // One slope fits two values as a factor would.
  if (distinct.size() < 3) return false;
  const auto width = [](double value) { return fmt::format("{:.0f}", value).size(); };
  return 2 * distinct.size() <= values.size() || width(*distinct.begin()) == width(*distinct.rbegin());
}

void screen_text_fields(Dataset& dataset, const std::vector<std::string>& text_fields) {
  for (const Table::Entry& entry : dataset.table.entries) {
    const auto is_this = [&](const std::string& field) { return same_letters(field, entry.name); };
    if (entry.as_label || entry.column.is_text() || !dataset.roles.terms.contains(entry.name) ||
        std::ranges::none_of(text_fields, is_this))
      continue;
    const std::string found = fmt::format("The file types {} as text, but it holds numbers", in_quotes(entry.name));
    if (may_be_codes(entry.column.numbers)) {
      dataset.doubt({"text_as_numbers", fmt::format("{0}. In model.formula write factor({1}) if they are codes, or "
                                                    "as.numeric({1}) for one slope.",
                                                    found, r_name(entry.name))});
    } else {
      dataset.notes.push_back(found + ", and is taken as such.");
    }
  }
}

void screen_lost_labels(Dataset& dataset, const std::vector<std::string>& fields) {
  for (const std::string& name : dataset.roles.terms) {
    if (std::ranges::none_of(fields, [&](const std::string& field) { return same_letters(field, name); })) continue;
    dataset.doubt({"text_as_numbers",
                   fmt::format("{0} lacks the value labels that it names for {1}, so it may be cut short. Copy it "
                               "again, or write factor({2}) or as.numeric({2}) in model.formula.",
                               dataset.table.source, in_quotes(name), r_name(name))});
  }
}

void note_amounts(Dataset& dataset, const ColumnRoles& roles) {
  for (const Table::Entry& entry : dataset.table.entries) {
    const Column& column = entry.column;
    if (column.level_numbers.empty() || !roles.measures(entry.name)) continue;
    dataset.notes.push_back(fmt::format("{}: read the column {} without its signs, so that {} is {}.",
                                        without_folder(dataset.table.source), in_quotes(entry.name),
                                        in_quotes(column.levels.back()), column.level_numbers.back()));
  }
}

std::optional<Warning> labels_finding(const Table::Entry& entry, const TableSource& file, const DataConfig& config,
                                      const ColumnRoles& roles) {
  if (entry.as_label) return std::nullopt;
  return nonresponse_finding(entry, file.value_labels(file.position_of(entry.name)), config, roles);
}

}  // namespace

void screen_columns(Dataset& dataset, const DataSource& source, const DataConfig& config) {
  warn_of_similar_levels(dataset);
  const std::vector<Table::Entry>& entries = dataset.table.entries;
  std::vector<std::optional<Warning>> codes(entries.size());
  parallel_for(entries.size(), [&](std::size_t index) {
    const Table::Entry& entry = entries[index];
    codes[index] = labels_finding(entry, *source.table, config, dataset.roles);
    // In a factor, a code for missing just gets a coefficient of its own.
    if (!codes[index] && !entry.as_label && dataset.roles.measures(entry.name))
      codes[index] = missing_code_finding(entry.column.numbers, entry.name, config, dataset.roles);
  });
  // One message names all the columns, since the setting that settles one turns the others into warnings.
  std::vector<std::string> messages;
  for (const std::optional<Warning>& found : codes) {
    if (found) messages.push_back(found->message);
  }
  if (!messages.empty())
    dataset.doubt_unless(config.format.missing.has_value(),
                         {"missing_code", fmt::format("{}", fmt::join(messages, " "))});
  note_amounts(dataset, dataset.roles);
  screen_text_fields(dataset, source.layer.text_fields);
  screen_lost_labels(dataset, source.layer.fields_without_labels);
  if (!dataset.formula || config.merges_spellings) return;
  for (const std::string& name : dataset.formula->factor_columns()) {
    const std::optional<std::string> spellings = spellings_of_one_number(dataset.table, name);
    if (!spellings) continue;
    keep_spelling(dataset.table, name);
    dataset.notes.push_back(fmt::format("factor({}) keeps {} apart, as they are spelled.", r_name(name), *spellings));
  }
}

}  // namespace bml
