#include "csv/footer.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/wording.hpp"
#include "csv/numbers.hpp"
#include "csv/records.hpp"

namespace bml {
namespace {

// Sums one column over the rows above the last, under one choice of decimal mark.
struct ColumnSums {
  void add(std::optional<double> value) {
    count += value ? 1 : 0;
    sum += value.value_or(0);
    squares += value.value_or(0) * value.value_or(0);
  }

  // A sum of 1 says nothing: a rare dummy has it too.
  bool add_up_to(double total) const { return total != 1 && std::abs(sum - total) < 1e-3 * std::abs(total); }
  // Accepts a value within 0.4 standard deviations of the mean, since the row may hold a weighted mean.
  bool average_about(double value) const {
    const double mean = sum / count;
    return std::abs(value - mean) <=
           0.4 * std::sqrt(std::max(0.0, squares / count - mean * mean)) + 1e-9 * std::abs(mean);
  }

  double count = 0;
  double sum = 0;
  double squares = 0;
};

bool is_word_for_total(std::string_view cell) {
  constexpr auto words =
      std::to_array<std::string_view>({"total", "totals", "grand total", "sum", "mean", "average", "overall"});
  if (cell.ends_with(':')) cell.remove_suffix(1);
  return std::find(words.begin(), words.end(), lower_case(cell)) != words.end();
}

// Matches labels such as "Total (all counties)" or "State total", which are more often real names than totals.
bool mentions_total(std::string_view cell) {
  return is_word_for_total(cell.substr(0, cell.find(' '))) || is_word_for_total(cell.substr(cell.rfind(' ') + 1));
}

std::vector<Cell> cells_at(std::string_view text, char delimiter) {
  std::vector<Cell> cells;
  RecordReader(text, delimiter).read(cells);
  return cells;
}

std::size_t total_label_in(const std::vector<Cell>& cells) {
  return std::find_if(cells.begin(), cells.end(), [](const Cell& cell) { return mentions_total(cell.raw); }) -
         cells.begin();
}

enum class LastRow { data, totals, doubtful };

// Decides whether the last row holds totals. The label is no proof, since Total is also a brand. It must be new to its
// column, and the row must differ from data in a second way: the label stands under numbers or codes with digits, or
// the row leaves a filled column empty, holds a column's sum, or is near the mean in all of several columns. Only a sum
// counts if the label has more words or does not start its row.
LastRow judge_last_row(const TextFromRow& text_from, char delimiter, std::size_t rows) {
  if (rows < 2) return LastRow::data;
  const std::string last_text(text_from(rows - 1));
  const std::vector<Cell> last = cells_at(last_text, delimiter);
  const std::size_t label = total_label_in(last);
  if (label == last.size()) return LastRow::data;
  const bool is_plain =
      is_word_for_total(last[label].raw) &&
      std::all_of(last.begin(), last.begin() + label, [](const Cell& cell) { return cell.raw.empty(); });

  constexpr std::array<NumberFormat, 2> formats{{{'.', true}, {',', true}}};
  std::vector<std::array<ColumnSums, formats.size()>> sums(last.size());
  std::vector<bool> has_gap(last.size());
  bool is_under_digits = true;
  std::vector<Cell> cells;
  for (std::size_t row = 0; row + 1 < rows; ++row) {
    RecordReader(text_from(row), delimiter).read(cells);
    cells.resize(last.size());
    if (cells[label].raw == last[label].raw) return LastRow::data;
    is_under_digits = is_under_digits && cells[label].raw.find_first_of("0123456789") != std::string_view::npos;
    for (std::size_t column = 0; column < cells.size(); ++column) {
      if (cells[column].raw.empty()) has_gap[column] = true;
      for (std::size_t format = 0; format < formats.size(); ++format)
        sums[column][format].add(parse_number(cells[column].raw, formats[format]));
    }
  }

  std::size_t numbers = 0;
  std::size_t averages = 0;
  for (std::size_t column = 0; column < last.size(); ++column) {
    if (is_plain && last[column].raw.empty() && !has_gap[column]) return LastRow::totals;
    bool is_number = false;
    bool is_average = false;
    for (std::size_t format = 0; format < formats.size(); ++format) {
      const auto value = parse_number(last[column].raw, formats[format]);
      if (value && sums[column][format].add_up_to(*value)) return LastRow::totals;
      is_number = is_number || value;
      is_average = is_average || (value && sums[column][format].average_about(*value));
    }
    numbers += is_number ? 1 : 0;
    averages += is_average ? 1 : 0;
  }
  return is_plain && (is_under_digits || (numbers > 1 && averages == numbers)) ? LastRow::totals : LastRow::doubtful;
}

// Matches notes such as "Source: county records" or "(600 rows)". Any other short row may mean a truncated file.
bool is_note(std::string_view text, const Header& header) {
  const std::vector<Cell> cells = cells_at(text, header.delimiter);
  const std::string_view words = cells[0].raw;
  return cells.size() == 1 && header.names.size() > 1 &&
         (words.starts_with('#') || (words.starts_with('(') && words.ends_with(')')) ||
          words.find(": ") != std::string_view::npos);
}

}  // namespace

Footer find_footer(const TextFromRow& text_from, const Header& header, std::size_t all_rows) {
  std::size_t rows = all_rows;
  while (rows > 0 && is_note(text_from(rows - 1), header)) --rows;
  // Rows such as Average may follow that of totals.
  constexpr std::size_t most_summary_rows = 3;
  const auto is_labelled = [&](std::size_t row) {
    const std::vector<Cell> cells = cells_at(text_from(row), header.delimiter);
    return std::any_of(cells.begin(), cells.end(), [](const Cell& cell) { return is_word_for_total(cell.raw); });
  };
  std::size_t first = rows;
  while (first > 0 && rows - first < most_summary_rows && is_labelled(first - 1)) --first;
  if (rows - first > 1 && judge_last_row(text_from, header.delimiter, first + 1) == LastRow::totals)
    return {all_rows - first};
  const LastRow last = judge_last_row(text_from, header.delimiter, rows);
  if (last != LastRow::doubtful) return {all_rows - rows + (last == LastRow::totals ? 1 : 0)};
  const std::vector<Cell> cells = cells_at(text_from(rows - 1), header.delimiter);
  const std::size_t column = total_label_in(cells);
  return {all_rows - rows, DoubtfulRow{column, cells[column].text(), is_word_for_total(cells[column].raw)}};
}

}  // namespace bml
