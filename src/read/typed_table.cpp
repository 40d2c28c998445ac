#include "read/typed_table.hpp"

#include <cmath>
#include <numeric>
#include <unordered_map>

#include "bml/result.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/wording.hpp"
#include "input/column_view.hpp"
#include "input/text_encoding.hpp"
#include "table/text_column.hpp"

namespace bml {
namespace {

using Texts = std::span<const std::string_view>;

// A caller marks its own missing values, so "NA" is one only if the config says so.
TextFormat without_default_marks(TextFormat format) {
  if (!format.missing) format.missing.emplace();
  return format;
}

// Only integers below 1e15 are kept as numeric labels. Other numbers become text, as they do from a file.
bool serves_as_label(double value) {
  return std::isnan(value) || (value == std::floor(value) && std::abs(value) < 1e15);
}

std::vector<std::uint32_t> ranks_in(const Factor& factor, const std::vector<std::string>& levels) {
  std::unordered_map<std::string_view, std::uint32_t> rank_of;
  for (const std::string& level : factor.levels) rank_of.emplace(level, rank_of.size());
  std::vector<std::uint32_t> ranks;
  ranks.reserve(levels.size());
  for (const std::string& level : levels) ranks.push_back(rank_of.at(level));
  return ranks;
}

}  // namespace

TypedTable::TypedTable(TableView view, std::string source, TextFormat format,
                       std::span<const std::string> expected_names)
    : TableSource(std::move(source), without_default_marks(std::move(format)), "row"), view_(std::move(view)) {
  if (view_.columns.empty()) fail("{} has no columns. Give it some.", source_);
  const std::size_t rows = length_of(view_.columns[0]);
  for (const ColumnView& column : view_.columns) {
    if (!is_utf8(column.name)) fail("{}: the name of a column is not UTF-8. Convert it.", source_);
    const bool is_mask_wrong = !column.missing.empty() && column.missing.size() != rows;
    if (length_of(column) == rows && !is_mask_wrong) continue;
    fail("{}: {}column {} has {}, and the first column {}. Give them one length.", source_,
         is_mask_wrong ? "the mask of " : "", in_quotes(column.name),
         counted(is_mask_wrong ? column.missing.size() : length_of(column), "row"), grouped(rows));
  }
  name_and_number(rows, expected_names);
}

TypedTable::TypedTable(TableView view, std::size_t features, std::shared_ptr<const void> storage, std::string source,
                       TextFormat format, std::span<const std::string> expected_names, std::string line_word,
                       LabelCodes label_codes)
    : TableSource(std::move(source), std::move(format), std::move(line_word)),
      view_(std::move(view)),
      storage_(std::move(storage)),
      label_codes_(std::move(label_codes)) {
  name_and_number(features, expected_names);
}

void TypedTable::name_and_number(std::size_t rows, std::span<const std::string> expected_names) {
  if (rows > limits::rows) fail("{} has more than {} rows, the limit. Split it.", source_, grouped(limits::rows));
  for (const ColumnView& column : view_.columns) header_.names.push_back(column.name);
  header_ = respelled(header_, expected_names);
  resize_mapped(lines_, rows);
  std::iota(lines_.begin(), lines_.end(), 1);
}

std::optional<std::string> TypedTable::text_at(const ColumnView& column, std::size_t row) const {
  try {
    return text_in(column, place_of(row));
  } catch (const InputError& error) {
    fail("{}, column {}: {}", where(row), in_quotes(column.name), error.what());
  }
}

Column TypedTable::numbers_of(const ColumnView& column) const {
  const MissingMarks marks(format_);
  Column result{mapped_vector<double>(rows())};
  parallel_each(rows(), [&](std::size_t row) {
    const double number = number_in(column, place_of(row)).value_or(missing);
    result.numbers[row] = marks.match(number) ? missing : number;
  });
  return result;
}

Column TypedTable::texts_of(const ColumnView& column) const {
  const MissingMarks marks(format_);
  Column result = text_column(rows(), [&](std::size_t row) {
    std::optional<std::string> text = text_at(column, row);
    if (text && marks.match(*text)) text.reset();
    return text;
  });
  const auto fault = std::find_if_not(result.levels.begin(), result.levels.end(), is_utf8);
  if (fault == result.levels.end()) return result;
  const auto first = std::find(result.codes.begin(), result.codes.end(), fault - result.levels.begin());
  fail("{}, column {}: the text is not UTF-8. Convert it.", where(first - result.codes.begin()),
       in_quotes(column.name));
}

std::optional<Column> TypedTable::typed_column(std::size_t position, bool as_label) const {
  const ColumnView& column = view_.columns[position];
  if (storage_ && std::holds_alternative<Texts>(column.values)) return std::nullopt;
  if (length_of(column) == 0) throw std::logic_error(fmt::format("column {} was not read", column.name));
  if (number_in(column, 0)) {
    Column numbers = numbers_of(column);
    if (!as_label || std::all_of(numbers.numbers.begin(), numbers.numbers.end(), serves_as_label)) return numbers;
  }
  Column texts = texts_of(column);
  if (const auto codes = label_codes_.find(position);
      codes != label_codes_.end() && !codes->second.level_codes.empty()) {
    texts.level_codes = picked(codes->second.level_codes, ranks_in(std::get<Factor>(column.values), texts.levels));
    // Other files know a unit by its code, and not by its label.
    if (as_label && std::ranges::all_of(texts.level_codes, serves_as_label)) return texts.without_labels();
  }
  // Ids, blocks and groups are ordered by their text, so that they give the codings that a file would.
  if (const auto* factor = std::get_if<Factor>(&column.values); factor != nullptr && !as_label)
    texts.level_ranks = ranks_in(*factor, texts.levels);
  return texts;
}

void TypedTable::split(std::size_t row, std::vector<Cell>& cells) const {
  cells.resize(view_.columns.size());
  for (std::size_t position = 0; position < cells.size(); ++position) {
    const auto* texts = std::get_if<Texts>(&view_.columns[position].values);
    cells[position] = texts != nullptr ? Cell{(*texts)[place_of(row)]} : Cell{};
  }
}

void TypedTable::spell(std::size_t row, std::span<const std::size_t> positions, std::vector<std::string>& texts) const {
  texts.clear();
  for (const std::size_t position : positions) {
    const ColumnView& column = view_.columns[position];
    try {
      texts.push_back(length_of(column) == 0 ? "" : text_at(column, row).value_or(""));
    } catch (const InputError&) {
      // The column may not be in use, and one that is gets refused when it is read.
      texts.emplace_back();
    }
  }
}

}  // namespace bml
