#include "read/table_reader.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "bml/result.hpp"
#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "csv/amounts.hpp"
#include "csv/numbers.hpp"
#include "csv/plain_row.hpp"
#include "table/text_column.hpp"

namespace bml {
namespace {

constexpr std::size_t rows_per_task = 8192;

// A label may be kept as a number only if that loses nothing: not 007, and not 1.10.
bool is_plain_integer(std::string_view text, double value) {
  return value == std::floor(value) && std::abs(value) < 1e15 && (text[0] != '0' || text.size() == 1 || text[1] == '.');
}

// Matches a number with a unit, such as "$1,200", "12 %" or "12,5 m2".
bool is_dressed_number(std::string_view text) {
  const std::size_t first = text.find_first_of("0123456789");
  if (first == std::string_view::npos) return false;
  const std::string_view before = trimmed(text.substr(0, first));
  const std::string_view after =
      trimmed(text.substr(std::min(text.size(), text.find_first_not_of("0123456789., ", first))));
  const auto is_unit = [](std::string_view unit) {
    constexpr auto units = std::to_array<std::string_view>(
        {"", "-", "$", "-$", "€", "£", "¥", "%", "m", "m2", "m²", "km", "km2", "ft", "sqft", "ha", "kg"});
    return std::find(units.begin(), units.end(), unit) != units.end();
  };
  // Any one word after a space may be a unit.
  const bool is_word = !after.empty() && after.data()[-1] == ' ' && after.find(' ') == std::string_view::npos;
  return is_unit(before) && (is_unit(after) || is_word);
}

class TableReader {
 public:
  TableReader(const TableSource& file, const std::vector<ColumnUse>& uses) : file_(file), missing_(file.format()) {
    table_ = {.source = file.source(), .line_word = file.line_word(), .lines = mapped_copy(file.lines())};
    for (const ColumnUse& use : uses) {
      const auto is_same = [&](const Table::Entry& entry) {
        return entry.name == use.name && entry.as_label == use.as_label;
      };
      if (std::any_of(table_.entries.begin(), table_.entries.end(), is_same)) continue;
      all_positions_.push_back(file.position_of(use.name));
      table_.entries.push_back({use.name, use.as_label});
    }
  }

  Table read() {
    if (file_.rows() == 0) fail("{} has a header and no rows. Export the data again.", file_.source());
    require_memory(16.0 * static_cast<double>(file_.rows() * all_positions_.size()), "reading " + file_.source(),
                   "Use fewer rows or columns.");
    for (std::size_t index = 0; index < all_positions_.size(); ++index) {
      Table::Entry& entry = table_.entries[index];
      if (auto column = file_.typed_column(all_positions_[index], entry.as_label)) {
        entry.column = std::move(*column);
      } else {
        parsed_.push_back(&entry);
        positions_.push_back(all_positions_[index]);
      }
    }
    parse_cells();
    return std::move(table_);
  }

 private:
  void parse_cells() {
    // The rows are split even if no column is wanted, so that rows of the wrong length are found.
    if (parsed_.empty() && !all_positions_.empty()) return;
    number_format_ = find_number_format();
    for (const std::size_t column : read_numbers()) {
      parsed_[column]->column = read_text(column);
      if (parsed_[column]->as_label) continue;
      find_number_fault(*parsed_[column]);
      take_amounts(*parsed_[column]);
    }
  }

  NumberFormat find_number_format() {
    table_.decimal = file_.format().decimal;
    if (table_.decimal) return {*table_.decimal, true};
    constexpr std::size_t enough_rows = 1000;
    DecimalGuess guess;
    std::vector<Cell> cells;
    const char delimiter = file_.header().delimiter;
    for (std::size_t row = 0; row < file_.rows(); ++row) {
      // Should a later cell disagree, it is refused as not a number.
      if (row >= enough_rows && (guess.has_proof() || delimiter == ',') && guess.format(delimiter)) break;
      file_.split(row, cells);
      for (std::size_t column = 0; column < positions_.size(); ++column) {
        if (!parsed_[column]->as_label) guess.observe(cells[positions_[column]].raw);
      }
    }
    std::optional<NumberFormat> format = guess.format(delimiter);
    const std::optional<TextFormat::Marks>& like = file_.format().like;
    const bool is_alike = like && like->delimiter == delimiter && (!guess.has_proof() || !format);
    if (is_alike) format = {like->decimal, true};
    if (!format) refuse_doubtful(guess.doubtful_mark());
    if (is_alike || guess.has_proof()) table_.decimal = format->decimal;
    return *format;
  }

  [[noreturn]] void refuse_doubtful(char mark) const {
    std::vector<Cell> cells;
    for (std::size_t row = 0;; ++row) {
      file_.split(row, cells);
      for (std::size_t column = 0; column < positions_.size(); ++column) {
        const std::string_view cell = cells[positions_[column]].raw;
        const auto with_point = parse_number(cell, {'.', true});
        const auto with_comma = parse_number(cell, {',', true});
        if (parsed_[column]->as_label || !with_point || !with_comma || cell.find(mark) == std::string_view::npos)
          continue;
        fail(
            R"({}, column {}: {} is {} with a decimal point and {} with a decimal comma. Set data.decimal to "." or ",".)",
            file_.where(row), in_quotes(parsed_[column]->name), in_quotes(cell), *with_point, *with_comma);
      }
    }
  }

  void store_number(std::size_t column, std::size_t row, double number) const {
    parsed_[column]->column.numbers[row] = missing_.match(number) ? missing : number;
  }

  // Returns whether the cell is a number or a missing value.
  bool store_cell(std::size_t column, std::size_t row, std::string_view cell) const {
    const bool is_label = parsed_[column]->as_label;
    const double number = parse_number(cell, is_label ? NumberFormat{} : number_format_).value_or(missing);
    const bool is_number = !std::isnan(number) && (!is_label || is_plain_integer(cell, number));
    store_number(column, row, is_number ? number : missing);
    return is_number || missing_.match(cell);
  }

  // Returns the columns that turn out to be text.
  std::vector<std::size_t> read_numbers() {
    std::vector<std::atomic<bool>> is_text(positions_.size());
    parallel_for(positions_.size(),
                 [&](std::size_t column) { resize_mapped(parsed_[column]->column.numbers, file_.rows()); });
    parallel_chunks(file_.rows(), std::clamp<std::size_t>(file_.rows() / 64, 1024, rows_per_task), [&](Chunk chunk) {
      std::vector<Cell> cells;
      std::vector<double> numbers(file_.header().names.size());
      // The columns that are not yet known to be text.
      std::vector<std::size_t> open;
      PlainRow plain(numbers.size(), number_format_.decimal);
      const auto find_open = [&] {
        open.clear();
        plain = {numbers.size(), number_format_.decimal};
        for (std::size_t column = 0; column < positions_.size(); ++column) {
          if (is_text[column]) continue;
          open.push_back(column);
          plain.want(positions_[column], parsed_[column]->as_label ? PlainRow::Use::label : PlainRow::Use::number);
        }
      };
      find_open();
      for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
        if (file_.read_plain_row(row, plain, numbers.data())) {
          for (const std::size_t column : open) store_number(column, row, numbers[positions_[column]]);
          continue;
        }
        file_.split(row, cells);
        bool has_found_text = false;
        for (const std::size_t column : open) {
          if (!store_cell(column, row, cells[positions_[column]].raw)) is_text[column] = has_found_text = true;
        }
        if (has_found_text) find_open();
      }
    });
    std::vector<std::size_t> text_columns;
    for (std::size_t column = 0; column < is_text.size(); ++column) {
      if (is_text[column]) text_columns.push_back(column);
    }
    return text_columns;
  }

  Column read_text(std::size_t column) const {
    return text_column(file_.rows(), [&, cells = std::vector<Cell>()](std::size_t row) mutable {
      file_.split(row, cells);
      const Cell& cell = cells[positions_[column]];
      return missing_.match(cell.raw) ? std::nullopt : std::optional(cell.text());
    });
  }

  void take_amounts(Table::Entry& entry) const {
    Column& column = entry.column;
    const auto fault = read_amounts(column, file_.format().decimal ? std::optional(number_format_) : std::nullopt);
    if (!fault) return;
    column.number_fault = fmt::format(
        "{}, column {}: {} is not a number among these amounts. Give every cell the same sign; if they have it, set "
        "data.decimal.",
        file_.where(std::ranges::find(column.codes, *fault) - column.codes.begin()), in_quotes(entry.name),
        in_quotes(column.levels[*fault]));
  }

  // A column that is mostly numbers must never pass for a factor.
  void find_number_fault(Table::Entry& entry) const {
    Column& column = entry.column;
    std::vector<bool> is_number;
    std::vector<bool> is_numberlike;
    for (const std::string& level : column.levels) {
      is_number.push_back(parse_number(level, number_format_).has_value());
      is_numberlike.push_back(is_number.back() || is_dressed_number(level));
    }
    std::ptrdiff_t lead_in_rows = 0;
    std::optional<std::size_t> first_fault;
    for (std::size_t row = 0; row < column.size(); ++row) {
      if (column.is_missing(row)) continue;
      lead_in_rows += is_numberlike[column.codes[row]] ? 1 : -1;
      if (!first_fault && !is_number[column.codes[row]]) first_fault = row;
    }
    const auto numberlike_levels =
        static_cast<std::size_t>(std::count(is_numberlike.begin(), is_numberlike.end(), true));
    if (!first_fault || (lead_in_rows < 0 && 2 * numberlike_levels <= column.levels.size())) return;
    const std::string text = column.text(*first_fault);
    const bool is_other_format = parse_number(text, {'.', true}) || parse_number(text, {',', true});
    column.number_fault = fmt::format(
        "{}, column {}: {} is not a number. {}", file_.where(*first_fault), in_quotes(entry.name), in_quotes(text),
        is_other_format ? "Write all numbers with one decimal mark, or set data.decimal."
        : is_dressed_number(text) && text.find_first_of("$%\xE2\xC2") != std::string::npos
            ? "A currency or percent sign must be on every number; if it is, set data.decimal."
            : "Correct the cell, or list the text in data.missing.");
  }

  const TableSource& file_;
  MissingMarks missing_;
  NumberFormat number_format_;
  // These hold the source column of each table entry, the entries that must be parsed, and their source columns.
  std::vector<std::size_t> all_positions_;
  std::vector<Table::Entry*> parsed_;
  std::vector<std::size_t> positions_;
  Table table_;
};

}  // namespace

Table read_table(const TableSource& file, const std::vector<ColumnUse>& uses) { return TableReader(file, uses).read(); }

}  // namespace bml
