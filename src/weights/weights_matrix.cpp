#include "weights/weights_matrix.hpp"

#include <algorithm>
#include <map>

#include "core/limits.hpp"
#include "core/wording.hpp"
#include "weights/word_lines.hpp"

namespace bml {
namespace {

using MatrixNames = std::vector<std::string>;

// Passes over titles, such as the count of units that Stata's spmat writes, and over a delimiter at the end.
bool next_matrix_row(WordLines& lines, bool is_first) {
  while (lines.next()) {
    if (lines.words.back().empty()) lines.words.pop_back();
    if (!is_first || lines.words.size() > 1) return true;
  }
  return false;
}

// If the names are one prefix plus a count from 0 or 1, such as V1, V2, ..., returns that prefix.
std::optional<std::string> counting_prefix(const MatrixNames& names) {
  if (names.empty() || (!names[0].ends_with('0') && !names[0].ends_with('1'))) return std::nullopt;
  std::string prefix = names[0].substr(0, names[0].size() - 1);
  for (std::size_t index = 0; index < names.size(); ++index) {
    if (names[index] != prefix + std::to_string(index + (names[0].ends_with('1') ? 1 : 0))) return std::nullopt;
  }
  return prefix;
}

struct MatrixShape {
  std::size_t size = 0;
  // The row and column names, each empty if the matrix has none.
  MatrixNames rows;
  MatrixNames columns;
};

MatrixShape shape_of(WordLines lines, const std::string& source) {
  next_matrix_row(lines, true);
  MatrixShape shape{.columns = lines.words};
  std::size_t width = 0;
  while (next_matrix_row(lines, false)) {
    if (width == 0) width = lines.words.size();
    if (lines.words.size() != width)
      lines.refuse(fmt::format("this row of the matrix has {}, and the one before {}. Complete it.",
                               counted(lines.words.size(), "cell"), width));
    shape.rows.push_back(lines.words[0]);
  }
  const std::size_t count = shape.rows.size() + 1;
  const std::string corner = shape.columns[0];
  const bool is_as_wide = shape.columns.size() == width;
  const bool has_both =
      count == width && (shape.columns.size() + 1 == width ||
                         (is_as_wide && !parse_weight(corner) && !(corner == "NA" && parse_weight(shape.columns[1]))));
  if (!has_both && (!is_as_wide || count + 1 < width || count > width + 1)) {
    fail(
        R"({} has {} of {}, so it is no square matrix. If it lists links, name the columns of their ends "from" and "to".)",
        source, counted(count, "row"), counted(width, "cell"));
  }
  if (has_both && is_as_wide) shape.columns.erase(shape.columns.begin());
  const bool has_header = has_both || count > width;
  shape.size = has_header ? count - 1 : count;
  if (!has_header) {
    shape.rows.insert(shape.rows.begin(), corner);
    shape.columns.clear();
  }
  if (shape.size == width) shape.rows.clear();
  return shape;
}

// Reduces a name to the part that survives R's make.names or a spreadsheet, for matching columns with rows.
std::string name_core(const std::string& name) {
  std::string core = lower_case(name);
  std::erase_if(
      core, [](char letter) { return letter > 0 && (letter < 'a' || letter > 'z') && (letter < '0' || letter > '9'); });
  if (core.size() > 1 && core[0] == 'x' && core[1] <= '9') core.erase(0, 1);
  return core.erase(0, core.find_first_not_of('0'));
}

// Gives each column the name of its row.
void match_columns(MatrixShape& shape, const std::string& source) {
  std::map<std::string, std::string> rows;
  for (const std::string& name : shape.rows) rows[name_core(name)] = name;
  for (std::string& name : shape.columns) {
    auto row = rows.extract(name_core(name));
    if (!row)
      fail(
          "{}: the column {} matches no row of its own. Give rows and columns the same names, or remove those of the "
          "columns.",
          source, in_quotes(name));
    name = std::move(row.mapped());
  }
}

// Replaces the row and column names by the units' ids, and returns whether those are only positions.
bool settle_names(MatrixShape& shape, const IdTest& is_id, bool by_position, const std::string& source) {
  const auto only_counts = [&](const MatrixNames& names) {
    const auto prefix = counting_prefix(names);
    return names.empty() ||
           (prefix && !prefix->empty() && !parse_number(*prefix) && !std::ranges::all_of(names, is_id));
  };
  const auto sorted = [](MatrixNames names) {
    std::ranges::sort(names);
    return names;
  };
  // R and pandas number the rows that have no names.
  const bool rows_are_numbered = only_counts(shape.rows) || counting_prefix(shape.rows) == "";
  const bool are_positions = by_position || (only_counts(shape.columns) &&
                                             (shape.columns.empty() ? only_counts(shape.rows) : rows_are_numbered));
  if (are_positions) {
    shape.rows.resize(shape.size);
    for (std::size_t row = 0; row < shape.size; ++row) shape.rows[row] = std::to_string(row + 1);
  } else if (sorted(shape.rows) == sorted(shape.columns)) {
    return false;
  } else if (rows_are_numbered && !only_counts(shape.columns)) {
    // R puts an X before a name that starts with a digit.
    const auto is_prefixed = [&](const std::string& name) {
      return name.size() > 1 && name[0] == 'X' && name[1] <= '9' && !is_id(name);
    };
    const bool has_prefix = std::ranges::all_of(shape.columns, is_prefixed);
    shape.rows = shape.columns;
    for (std::string& name : shape.rows) name.erase(0, has_prefix ? 1 : 0);
  } else if (!only_counts(shape.columns) && !only_counts(shape.rows) && counting_prefix(shape.columns) != "") {
    match_columns(shape, source);
    return false;
  }
  shape.columns = shape.rows;
  return are_positions;
}

// Describes a first line such as "%%MatrixMarket matrix coordinate real general".
struct MarketBanner {
  bool is_sparse;
  bool has_values;
  bool is_symmetric;
};

MarketBanner read_banner(std::string_view text, const std::string& source) {
  const std::string first_line = lower_case(text.substr(0, text.find('\n')));
  WordLines lines(first_line, ' ', source);
  lines.next();
  const std::vector<std::string>& words = lines.words;
  const auto is_among = [&](std::size_t place, std::initializer_list<std::string_view> known) {
    return place < words.size() && std::ranges::count(known, words[place]) > 0;
  };
  if (!is_among(2, {"coordinate", "array"}) || !is_among(3, {"real", "double", "integer", "pattern"}) ||
      !is_among(4, {"general", "symmetric"}))
    lines.refuse(
        "weights must be a matrix of real numbers, integers or a pattern, and general or symmetric. Export them "
        "again.");
  return {words[2] == "coordinate", words[2] == "array" || words[3] != "pattern", words[4] == "symmetric"};
}

}  // namespace

bool is_matrix_market(std::string_view text) { return same_letters(text.substr(0, 14), "%%MatrixMarket"); }

ListedLinks read_matrix_market(std::string_view text, const std::string& source) {
  const MarketBanner banner = read_banner(text, source);
  WordLines lines(text, ' ', source, "%");
  const std::vector<std::string>& words = lines.words;
  const auto count_at = [&](std::size_t place) {
    return place < words.size() ? parse_count(words[place]).value_or(0) : 0;
  };
  lines.next();
  const std::size_t size = count_at(0);
  if (size == 0 || size > limits::rows || count_at(1) != size || words.size() != (banner.is_sparse ? 3 : 2))
    lines.refuse(
        "expected the rows and the columns of a square matrix, and then the count of its entries if it is sparse.");
  const std::size_t stated = banner.is_sparse ? count_at(2) : banner.is_symmetric ? size * (size + 1) / 2 : size * size;

  LinkCollector collector;
  std::size_t entries = 0;
  // A dense matrix comes by columns, from the diagonal down if it is symmetric.
  for (std::size_t row = 1, column = 1; lines.next(); ++entries, ++row) {
    if (row > size) row = banner.is_symmetric ? ++column : (++column, 1);
    if (banner.is_sparse) std::tie(row, column) = std::pair(count_at(0), count_at(1));
    const auto weight = banner.has_values ? parse_weight(words.back()) : 1;
    if (words.size() != (banner.is_sparse ? 2U : 0U) + (banner.has_values ? 1U : 0U) || !weight ||
        std::min(row, column) == 0 || std::max(row, column) > size)
      lines.refuse(
          fmt::format("this is no entry of a matrix of {}. Correct or remove the line.", counted(size, "row")));
    if (weight == 0) continue;
    collector.add_link(std::to_string(row), std::to_string(column), lines.line, weight);
    if (banner.is_symmetric && row != column)
      collector.add_link(std::to_string(column), std::to_string(row), lines.line, weight);
  }
  if (entries != stated)
    fail("{}: its header counts {} entries, but it has {}. It may be cut short; export it again.", source,
         grouped(stated), grouped(entries));
  collector.list.units = size;
  collector.list.are_positions = true;
  return std::move(collector.list);
}

std::optional<char> matrix_delimiter(std::string_view text,
                                     const std::function<bool(const MatrixNames&)>& is_link_header) {
  // Three rows are read, in case the first is a title.
  std::vector<std::string_view> rows;
  while (!text.empty() && rows.size() < 3) {
    const std::string_view row = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), row.size() + 1));
    if (!trimmed(row).empty()) rows.push_back(row);
  }
  for (const char delimiter : {';', '\t', ',', ' '}) {
    std::vector<Cell> cells;
    for (const std::string_view row : rows) {
      RecordReader(row, delimiter).read(cells);
      MatrixNames names;
      for (const Cell& cell : cells) names.push_back(cell.text());
      if (is_link_header(names)) return std::nullopt;
    }
    // A list of links has up to four cells, with a row's number.
    if (std::ranges::count_if(cells, [](const Cell& cell) { return parse_weight(cell.text()).has_value(); }) > 4)
      return delimiter;
  }
  return std::nullopt;
}

ListedLinks read_square_matrix(std::string_view text, char delimiter, const std::string& source, const IdTest& is_id,
                               bool by_position) {
  WordLines lines(text, delimiter, source);
  MatrixShape shape = shape_of(lines, source);
  const bool has_header = !shape.columns.empty();
  const std::size_t first = shape.rows.empty() ? 0 : 1;
  LinkCollector collector;
  collector.list.units = shape.size;
  collector.list.are_positions = settle_names(shape, is_id, by_position, source);
  next_matrix_row(lines, true);
  for (std::size_t row = 0; row < shape.size; ++row) {
    if (row > 0 || has_header) next_matrix_row(lines, false);
    collector.add_record(shape.rows[row], lines.line);
    for (std::size_t column = 0; column < shape.size; ++column) {
      const std::string& cell = lines.words[first + column];
      const auto weight = parse_weight(cell);
      if (!weight && shape.rows[row] != shape.columns[column])
        lines.refuse(fmt::format("cell {} is {}, which is no weight. Write 0 for no link.", first + column + 1,
                                 in_quotes(cell)));
      if (weight.value_or(0) != 0) collector.add_link(shape.rows[row], shape.columns[column], lines.line, weight);
    }
  }
  return std::move(collector.list);
}

}  // namespace bml
