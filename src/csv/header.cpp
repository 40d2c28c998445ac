#include "csv/header.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/wording.hpp"
#include "csv/numbers.hpp"
#include "csv/records.hpp"

namespace bml {
namespace {

struct Record {
  std::vector<Cell> cells;
  std::size_t begin;
  std::size_t end;
};

std::vector<Record> first_records(std::string_view text, char delimiter, std::size_t start) {
  constexpr std::size_t most_records = 200;
  std::vector<Record> records;
  std::vector<Cell> cells;
  for (std::size_t begin = start;
       begin < text.size() && records.size() < most_records && (begin < 1'000'000 || records.size() < 3);) {
    // A longer row is refused later, with its line.
    RecordReader reader(text.substr(0, begin + limits::line_bytes + 1), delimiter, begin);
    const bool well_formed = reader.read(cells) && cells.size() <= limits::table_columns;
    const std::size_t end = well_formed ? reader.position() : std::min(text.size() - 1, text.find('\n', begin)) + 1;
    if (!well_formed) cells.assign(1, {trimmed(text.substr(begin, end - begin))});
    if (!is_blank(cells)) records.push_back({cells, begin, end});
    begin = end;
  }
  return records;
}

std::size_t usual_width(std::span<const Record> records) {
  std::map<std::size_t, std::size_t> counts;
  for (const Record& record : records) ++counts[record.cells.size()];
  return std::max_element(counts.rbegin(), counts.rend(), [](auto a, auto b) { return a.second < b.second; })->first;
}

// A title has fewer cells than the rows below it, or is padded with empty ones. A row of data has numbers.
bool looks_like_names(const Record& record, std::size_t width) {
  const auto words = std::count_if(record.cells.begin(), record.cells.end(), [](const Cell& cell) {
    return !cell.raw.empty() && !parse_number(cell.raw) && !parse_number(cell.raw, {','});
  });
  return words >= 2 && record.cells.size() + 1 >= width && 3 * static_cast<std::size_t>(words) > width;
}

struct Reading {
  Header header;
  std::size_t matches = 0;
  bool plausible = false;
  bool fits_rows = false;

  auto merit() const { return std::tuple(matches, plausible, fits_rows, -static_cast<int>(header.title_rows)); }
};

// R's write.table gives row names no header, so each row has one cell more than the header.
bool has_row_names(std::span<const Record> rows, const Header& header) {
  std::set<std::string_view> seen;
  const auto is_named = [&](const Record& row) {
    return row.cells.size() == header.names.size() + 1 && seen.insert(row.cells[0].raw).second;
  };
  const auto ends_filled = [](const Record& row) { return !row.cells.back().raw.empty(); };
  return !header.names[0].empty() && std::ranges::all_of(rows, is_named) && std::ranges::any_of(rows, ends_filled);
}

// The extra cell may come from a comma within a cell ("Smith, J", a decimal comma, thousands) rather than from row
// names. Row names are also unlikely if they would leave a leading id column with fractions or repeats.
bool may_be_split_cell(std::span<const Record> rows, const Header& header) {
  bool has_point = false;
  std::vector<bool> has_three_digits(header.names.size() + 1, true);
  std::set<std::string_view> second_cells;
  for (const Record& row : rows) {
    for (std::size_t index = 1; index < row.cells.size(); ++index) {
      const std::string_view cell = row.cells[index].raw;
      if (!cell.empty() && cell.data()[-1] == ' ') return true;
      const bool is_fraction = cell.find('.') != std::string_view::npos && parse_number(cell);
      has_point = has_point || is_fraction;
      if (index == 1 && !is_fraction) second_cells.insert(cell);
      const std::string_view before = row.cells[index - 1].raw;
      if (index == 1 || std::min(cell.size(), cell.find('.')) != 3 || !parse_number(cell) || before.size() > 4 ||
          before.find('.') != std::string_view::npos)
        has_three_digits[index] = false;
    }
  }
  const bool starts_with_id = lower_case(header.names[0]).ends_with("id");
  return !has_point || std::count(has_three_digits.begin() + 1, has_three_digits.end(), true) > 0 ||
         (starts_with_id && second_cells.size() < rows.size());
}

Reading read_with(std::string_view text, char delimiter, std::size_t start, std::span<const std::string> expected) {
  const std::vector<Record> records = first_records(text, delimiter, start);
  if (records.empty()) return {};
  const std::size_t width = usual_width(records);
  Reading best;
  for (std::size_t index = 0; index < std::min<std::size_t>(records.size(), 100); ++index) {
    const Record& record = records[index];
    Reading reading{{delimiter, {}, {}, index, record.begin, record.end}};
    for (const Cell& cell : record.cells) reading.header.names.push_back(cell.text());
    const auto& names = reading.header.names;
    reading.matches = std::count_if(expected.begin(), expected.end(), [&](const std::string& name) {
      return std::any_of(names.begin(), names.end(),
                         [&](const std::string& known) { return same_letters(known, name); });
    });
    reading.plausible = looks_like_names(record, width);
    // Among rows that look like names the first is taken, since data can be mostly text too.
    if (index == 0 || std::tuple(reading.matches, reading.plausible) > std::tuple(best.matches, best.plausible))
      best = std::move(reading);
  }
  Header& header = best.header;
  if (const auto rows = std::span(records).subspan(header.title_rows + 1); has_row_names(rows, header)) {
    const bool is_sure = delimiter != ',' || std::ranges::all_of(rows, [](const Record& row) {
                           return row.cells[0].quoted && parse_number(row.cells[0].raw);
                         });
    header.guesses_row_names = !is_sure && !may_be_split_cell(rows, header);
    if (is_sure || header.guesses_row_names) header.names.insert(header.names.begin(), "");
  }
  best.fits_rows = width > 1 && header.names.size() == width;
  return best;
}

}  // namespace

Header respelled(Header header, std::span<const std::string> expected) {
  std::vector<std::string>& names = header.names;
  for (const std::string& name : expected) {
    const auto is_alike = [&](const std::string& known) { return same_letters(known, name); };
    const auto alike = std::find_if(names.begin(), names.end(), is_alike);
    if (std::count_if(alike, names.end(), is_alike) != 1 ||
        std::find(expected.begin(), expected.end(), *alike) != expected.end())
      continue;
    header.respellings.emplace_back(std::exchange(*alike, name), name);
  }
  return header;
}

Header find_header(std::string_view text, const std::string& source, std::optional<char> delimiter,
                   std::span<const std::string> expected) {
  const std::size_t first_line = std::min(text.size(), text.find('\n'));
  if (first_line > limits::line_bytes) {
    fail("{}, line 1: it has {} bytes, and the limit for a line is {}. Is this a table?", source, grouped(first_line),
         grouped(limits::line_bytes));
  }
  for (const char candidate : delimiter ? std::string(1, *delimiter) : ",;\t|") {
    std::vector<Cell> cells;
    RecordReader(text.substr(0, first_line), candidate).read(cells);
    if (cells.size() > limits::table_columns)
      fail("{}, line 1: it has more than {} cells, the limit. Is this a table?", source,
           grouped(limits::table_columns));
  }
  // Excel states the delimiter in a first line such as "sep=;".
  std::size_t start = 0;
  if (text.starts_with("sep=") && first_line > 4 && trimmed(text.substr(5, first_line - 5)).empty()) {
    delimiter = delimiter.value_or(text[4]);
    start = first_line;
  }

  std::vector<Reading> readings;
  for (const char candidate : delimiter ? std::string(1, *delimiter) : ",;\t| ")
    readings.push_back(read_with(text, candidate, start, expected));
  std::stable_sort(readings.begin(), readings.end(),
                   [](const Reading& a, const Reading& b) { return a.merit() > b.merit(); });
  const Reading& best = readings[0];
  if (best.header.names.empty()) fail("{} is empty. It needs a row of column names, and rows of data.", source);
  if (readings.size() > 1 && best.fits_rows && best.merit() == readings[1].merit() &&
      readings[1].header.delimiter != ' ') {
    fail("{} can be split at {} or at {}. Set data.delimiter to the right one.", source,
         in_quotes({&best.header.delimiter, 1}), in_quotes({&readings[1].header.delimiter, 1}));
  }
  return respelled(best.header, expected);
}

}  // namespace bml
