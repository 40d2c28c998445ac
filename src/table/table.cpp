#include "table/table.hpp"

#include <algorithm>
#include <stdexcept>
#include <unordered_set>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "table/dates.hpp"

namespace bml {
namespace {

// Sorts as R does in an English locale, for the letters of Western Europe: signs, then digits, then letters without
// regard to their case or accents.
std::string dictionary_key(std::string_view text) {
  constexpr std::string_view signs = " _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$";
  constexpr std::string_view plain_letters = "aaaaaaaceeeeiiiidnooooo~ouuuuyzsaaaaaaaceeeeiiiidnooooo~ouuuuyzy";
  const std::string lower = lower_case(text);
  std::string key;
  for (std::size_t at = 0; at < lower.size(); ++at) {
    if (lower[at] == '\xC3' && at + 1 < lower.size()) {
      key += plain_letters[static_cast<unsigned char>(lower[++at]) % plain_letters.size()];
    } else {
      const std::size_t sign = signs.find(lower[at]);
      key += sign == std::string_view::npos ? lower[at] : static_cast<char>(1 + sign);
    }
  }
  return key;
}

Column factor_of_numbers(const std::vector<double>& numbers) {
  std::unordered_set<double> seen;
  for (const double value : numbers) {
    if (!std::isnan(value)) seen.insert(value);
  }
  std::vector<double> distinct(seen.begin(), seen.end());
  std::sort(distinct.begin(), distinct.end());
  Column factor;
  std::vector<std::uint32_t> code_of(distinct.size());
  for (std::size_t index = 0; index < distinct.size(); ++index) {
    // As in R, numbers that print alike are one level.
    std::string level = r_number(distinct[index]);
    if (factor.levels.empty() || factor.levels.back() != level) factor.levels.push_back(std::move(level));
    code_of[index] = factor.levels.size() - 1;
  }
  factor.codes.resize(numbers.size());
  parallel_each(numbers.size(), [&](std::size_t row) {
    factor.codes[row] =
        std::isnan(numbers[row])
            ? Column::missing_code
            : code_of[std::lower_bound(distinct.begin(), distinct.end(), numbers[row]) - distinct.begin()];
  });
  return factor;
}

}  // namespace

std::string Column::text(std::size_t row) const {
  if (is_missing(row)) return "NA";
  return is_text() ? levels[codes[row]] : fmt::format("{}", numbers[row]);
}

Column Column::select(std::span<const Row> rows) const {
  return {picked(numbers, rows), picked(codes, rows),        mapped_copy(levels), number_fault,
          level_ranks,           mapped_copy(level_numbers), level_codes};
}

Column Column::without_signs() const {
  if (level_numbers.empty()) return *this;
  Column plain;
  plain.numbers.reserve(codes.size());
  for (const std::uint32_t code : codes)
    plain.numbers.push_back(code == missing_code ? std::nan("") : level_numbers[code]);
  return plain;
}

Column Column::without_labels() const {
  return level_codes.empty() ? *this : Column{.codes = codes, .level_numbers = level_codes}.without_signs();
}

Column as_factor(const Column& column) {
  if (!column.is_text()) return factor_of_numbers(column.numbers);
  std::vector<bool> occurs(column.levels.size());
  for (const std::uint32_t code : column.codes) {
    if (code != Column::missing_code) occurs[code] = true;
  }
  // Between equal keys, plain letters come before accents, and lower case before upper.
  std::vector<std::pair<std::string, std::uint32_t>> order;
  for (std::uint32_t code = 0; code < occurs.size(); ++code) {
    if (occurs[code])
      order.emplace_back(dictionary_key(column.levels[code]) + '\0' + lower_case(column.levels[code]), code);
  }
  std::sort(order.begin(), order.end(), [&](const auto& a, const auto& b) {
    if (!column.level_ranks.empty()) return column.level_ranks[a.second] < column.level_ranks[b.second];
    return a.first != b.first ? a.first < b.first : column.levels[a.second] > column.levels[b.second];
  });
  Column factor{.codes = column.codes};
  std::vector<std::uint32_t> new_code(column.levels.size());
  for (const auto& [folded, code] : order) {
    new_code[code] = factor.levels.size();
    factor.levels.push_back(column.levels[code]);
  }
  for (std::uint32_t& code : factor.codes) code = code == Column::missing_code ? code : new_code[code];
  return factor;
}

const Column& Table::find(std::string_view name, bool as_label) const {
  for (const Entry& entry : entries) {
    if (entry.name == name && entry.as_label == as_label) return entry.column;
  }
  throw std::logic_error(fmt::format("column {} was not read", name));
}

const std::vector<double>& Table::numbers(std::string_view name) const {
  const Column& column = values(name);
  if (!column.number_fault.empty()) fail("{}", column.number_fault);
  if (column.is_text()) {
    std::size_t row = 0;
    while (row + 1 < rows() && column.is_missing(row)) ++row;
    fail(
        "{}, column {}: {} is text, and a number is needed here. {}.", where(row), in_quotes(name),
        in_quotes(column.text(row)),
        parse_date(column.text(row)) ? "as.Date() counts the days of a date" : "Correct the column, or choose another");
  }
  const auto infinite =
      std::find_if(column.numbers.begin(), column.numbers.end(), [](double value) { return std::isinf(value); });
  if (infinite != column.numbers.end()) {
    fail("{}, column {}: the value is infinite (Inf). Correct it, or write NA to drop the row.",
         where(infinite - column.numbers.begin()), in_quotes(name));
  }
  return column.numbers;
}

std::string Table::where(std::size_t row) const { return fmt::format("{}, {} {}", source, line_word, lines[row]); }

void Table::keep(std::span<const Row> rows) {
  for (Entry& entry : entries) entry.column = entry.column.select(rows);
  lines = picked(lines, rows);
}

std::vector<std::uint32_t> label_codes(const Table& table, const std::string& name) {
  return as_factor(table.labels(name)).codes;
}

std::string r_number(double value) {
  if (std::isinf(value)) return value > 0 ? "Inf" : "-Inf";
  if (value == 0) return "0";
  std::string scientific = fmt::format("{:.14e}", value);
  const std::size_t mark = scientific.find('e');
  const int exponent = std::stoi(scientific.substr(mark + 1));
  const std::size_t last_digit = scientific.find_last_not_of("0.", mark - 1);
  const std::size_t point = scientific.find('.');
  const int decimals = last_digit > point ? static_cast<int>(last_digit - point) : 0;
  scientific.erase(last_digit + 1, mark - last_digit - 1);
  const std::string fixed = fmt::format("{:.{}f}", value, std::max(0, decimals - exponent));
  return fixed.size() <= scientific.size() ? fixed : scientific;
}

}  // namespace bml
