#include "prepare/column_warnings.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <map>
#include <memory>
#include <set>

#include <fmt/format.h>
#include <utf8proc.h>

#include "core/wording.hpp"

namespace bml {
namespace {

// Converts to Unicode's form NFKC, in which a letter and its accent are one, and full-width letters are plain ones.
std::string in_normal_form(const std::string& text, int more_options = 0) {
  utf8proc_uint8_t* mapped = nullptr;
  const auto length = utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                   static_cast<utf8proc_ssize_t>(text.size()), &mapped,
                                   static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_COMPAT |
                                                                  UTF8PROC_IGNORE | more_options));
  const std::unique_ptr<void, void (*)(void*)> owner(mapped, std::free);
  return length < 0 ? text : std::string(reinterpret_cast<const char*>(mapped), length);
}

// "Brick" and "brick." are two levels, as in R, but seldom meant to be.
void warn_of_similar_levels(Dataset& dataset) {
  std::set<std::string> checked;
  for (const Table::Entry& entry : dataset.table.entries) {
    if (entry.name == dataset.id_column || !entry.column.is_text() || !entry.column.level_numbers.empty() ||
        !checked.insert(entry.name).second)
      continue;
    std::map<std::string, std::string> spellings;
    for (const std::string& level : as_factor(entry.column).levels) {
      std::string letters = in_normal_form(level, UTF8PROC_CASEFOLD);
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

// Matches common codes for missing: a run of one digit, such as -999, 9999 or the US census's -666666666; the nearby
// -998 and -997; the same with decimals; or the lowest value of a raster's number type.
bool is_shaped_like_code(double value) {
  if (value == -32768 || value == -2147483648.0 || value < -3.4e38) return true;
  const double size = std::abs(value);
  if (size < 9 || size > 1e12 || (value > 0 && size < 99)) return false;
  std::string digits = fmt::format("{}", size);
  std::erase(digits, '.');
  const std::size_t run = std::min(digits.find_first_not_of(digits[0]), digits.size());
  if (digits[0] == '9') return run == digits.size() || (run >= 2 && run + 1 == digits.size() && digits.back() >= '7');
  return run == digits.size() && run >= (value < 0 ? 3 : 4);
}

void warn_of_missing_codes(const Table::Entry& entry, std::vector<Warning>& warnings) {
  const std::vector<double>& values = entry.column.numbers;
  const auto range_without = [&](const std::set<double>& codes) {
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    for (const double value : values) {
      if (!(value < least || value > most) || codes.contains(value)) continue;
      least = std::min(least, value);
      most = std::max(most, value);
    }
    return std::pair(least, most);
  };
  // Peels codes off both ends, since one can hide another.
  std::set<double> codes;
  auto [least, most] = range_without(codes);
  while (least <= most && codes.size() < 8 && (is_shaped_like_code(least) || is_shaped_like_code(most))) {
    codes.insert(is_shaped_like_code(least) ? least : most);
    std::tie(least, most) = range_without(codes);
  }
  std::vector<std::string> found;
  std::vector<double> far;
  for (const double code : codes) {
    // Real values have long upper tails far more often than long lower ones.
    const double ranges = code <= -99 ? 1 : 3;
    const bool is_far = std::max(least - code, code - most) > ranges * (most - least) || (code <= -99 && least >= 0);
    if (!is_far || least > most) continue;
    far.push_back(code);
    found.push_back(fmt::format("{} in {}", code, counted(std::count(values.begin(), values.end(), code), "row")));
  }
  if (far.empty()) return;
  warnings.push_back(
      {"missing_code",
       fmt::format("The column {} holds {}, far from its other values ({:.4g} to {:.4g}). That looks like a code for "
                   "missing, and is taken as a number. If it is one, set data.missing to [\"NA\", {}].",
                   in_quotes(entry.name), listed(found), least, most, fmt::join(far, ", "))});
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
        {"merged_levels",
         fmt::format("factor({0}) takes {1} and {2} as one number, and so as one level. If they "
                     "differ, {3}, which keeps their spelling.",
                     r_name(name), in_quotes(labels.text(*first)), in_quotes(labels.text(row)),
                     dataset.formula->absorbs(name) ? "leave them to the absorbed effect"
                                                    : fmt::format("absorb the column (y ~ x | {})", r_name(name)))});
    return;
  }
}

}  // namespace

void add_column_warnings(Dataset& dataset, const std::vector<std::string>& text_fields) {
  warn_of_similar_levels(dataset);
  const std::vector<std::string> factors =
      dataset.formula ? dataset.formula->factor_columns() : std::vector<std::string>{};
  const std::vector<Table::Entry>& entries = dataset.table.entries;
  std::vector<std::vector<Warning>> codes(entries.size());
  parallel_for(entries.size(), [&](std::size_t index) {
    // Factors are skipped, since there a missing-value code just gets a coefficient of its own.
    if (!entries[index].as_label && std::find(factors.begin(), factors.end(), entries[index].name) == factors.end())
      warn_of_missing_codes(entries[index], codes[index]);
  });
  for (const auto& found : codes) dataset.warnings.insert(dataset.warnings.end(), found.begin(), found.end());
  for (const Table::Entry& entry : entries) {
    const Column& column = entry.column;
    if (column.level_numbers.empty() || std::ranges::count(factors, entry.name) > 0) continue;
    dataset.notes.push_back(fmt::format("{}: read the column {} without its signs, so that {} is {}.",
                                        dataset.table.source, in_quotes(entry.name), in_quotes(column.levels.back()),
                                        column.level_numbers.back()));
  }
  if (!dataset.formula) return;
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
