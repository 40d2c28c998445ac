#include "io/footer.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/wording.hpp"
#include "io/numbers.hpp"
#include "io/records.hpp"

namespace bml {
namespace {

// The label alone is no proof, since Total is also a brand. It must be new to its column, and the row must differ from
// data in a second way: it stands under numbers, leaves a filled column empty, or holds a column's sum.
bool ends_with_totals(std::string_view text, char delimiter, std::span<const std::size_t> starts) {
  if (starts.size() < 2) return false;
  std::vector<Cell> last;
  RecordReader(text, delimiter, starts.back()).read(last);
  const std::string label = lower_case(last[0].raw);
  if (label != "total" && label != "totals" && label != "grand total" && label != "sum") return false;

  constexpr std::array<NumberFormat, 2> formats{{{'.', true}, {',', true}}};
  std::vector<std::array<double, formats.size()>> sums(last.size());
  std::vector<bool> has_gap(last.size());
  bool is_under_numbers = true;
  std::vector<Cell> cells;
  for (const std::size_t start : starts.first(starts.size() - 1)) {
    RecordReader(text, delimiter, start).read(cells);
    cells.resize(last.size());
    if (cells[0].raw == last[0].raw) return false;
    is_under_numbers = is_under_numbers && parse_number(cells[0].raw);
    for (std::size_t column = 1; column < cells.size(); ++column) {
      if (cells[column].raw.empty()) has_gap[column] = true;
      for (std::size_t format = 0; format < formats.size(); ++format)
        sums[column][format] += parse_number(cells[column].raw, formats[format]).value_or(0);
    }
  }
  for (std::size_t column = 1; column < last.size(); ++column) {
    if (last[column].raw.empty() && !has_gap[column]) return true;
    for (std::size_t format = 0; format < formats.size(); ++format) {
      // A sum of 1 says nothing: a rare dummy has it too.
      const double total = parse_number(last[column].raw, formats[format]).value_or(1);
      if (total != 1 && std::abs(sums[column][format] - total) < 1e-3 * std::abs(total)) return true;
    }
  }
  return is_under_numbers;
}

// "Source: county records", "(600 rows)". Any other short row may be the end of a file that was cut off.
bool is_note(std::string_view text, const Header& header, std::size_t start) {
  std::vector<Cell> cells;
  RecordReader(text, header.delimiter, start).read(cells);
  const std::string_view words = cells[0].raw;
  return cells.size() == 1 && header.names.size() > 1 &&
         (words.starts_with('#') || (words.starts_with('(') && words.ends_with(')')) ||
          words.find(": ") != std::string_view::npos);
}

}  // namespace

std::size_t count_footer_rows(std::string_view text, const Header& header, std::span<const std::size_t> starts) {
  std::size_t rows = starts.size();
  while (rows > 0 && is_note(text, header, starts[rows - 1])) --rows;
  if (ends_with_totals(text, header.delimiter, starts.first(rows))) --rows;
  return starts.size() - rows;
}

}  // namespace bml
