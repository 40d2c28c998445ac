#include "read/delimited_file.hpp"

#include <algorithm>
#include <atomic>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "csv/plain_row.hpp"
#include "input/text_encoding.hpp"

namespace bml {
namespace {

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

void require_row_limit(std::size_t rows, const std::string& source) {
  if (rows > limits::rows) fail("{} has more than {} rows, the limit. Split it.", source, grouped(limits::rows));
}

}  // namespace

DelimitedFile::DelimitedFile(std::string text, std::string source, TextFormat format,
                             std::span<const std::string> expected_names, std::string line_word)
    : TableSource(std::move(source), std::move(format), std::move(line_word)), text_(std::move(text)) {
  header_ = find_header(text_, source_, format_.delimiter, expected_names);
  index_rows();
  drop_footer();
}

std::unique_ptr<DelimitedFile> DelimitedFile::streamed(std::shared_ptr<const StreamedText> file, std::string source,
                                                       TextFormat format, std::span<const std::string> expected_names) {
  if (lower_case(format.encoding.value_or("utf-8")) != "utf-8") return nullptr;
  std::string head = file->bytes(0, 6 * StreamedText::part_bytes);
  head.resize(head.rfind('\n') + 1);
  const std::size_t mark = head.starts_with(byte_order_mark) ? byte_order_mark.size() : 0;
  const std::string_view text = std::string_view(head).substr(mark);
  if (text.starts_with(byte_order_mark) || !is_plain_text(text)) return nullptr;
  std::unique_ptr<DelimitedFile> table(new DelimitedFile(std::move(file), std::move(source), std::move(format)));
  try {
    Header& header = table->header_ = find_header(text, table->source_, table->format_.delimiter, expected_names);
    const std::size_t first_line = 1 + std::ranges::count(text.substr(0, header.end), '\n');
    header.end += mark;
    if (!table->index_streamed_rows(first_line)) return nullptr;
  } catch (const InputError&) {
    return nullptr;
  }
  table->drop_footer();
  return table;
}

bool DelimitedFile::index_streamed_rows(std::size_t first_line) {
  const std::size_t skipped = header_.end / StreamedText::part_bytes;
  std::vector<Part> parts(chunk_count(file_->size(), StreamedText::part_bytes) - skipped);
  std::atomic<bool> is_regular = true;
  parallel_for(parts.size(), [&](std::size_t index) {
    if (!is_regular) return;
    const auto [text, start] = file_->lines_from(std::max(header_.end, (skipped + index) * StreamedText::part_bytes));
    if (start == 0 || !is_plain_text(text)) {
      is_regular = false;
      return;
    }
    parts[index] = index_part(text, 0, text.size(), 0);
    parts[index].starts.shrink_to_fit();
    parts[index].lines.shrink_to_fit();
    for (std::size_t& row_start : parts[index].starts) row_start += start;
  });
  std::vector<std::pair<std::size_t, std::size_t>> firsts{{0, first_line}};
  for (const Part& part : parts)
    firsts.emplace_back(firsts.back().first + part.starts.size(), firsts.back().second + part.line_count);
  if (!is_regular) return false;
  require_row_limit(firsts.back().first, source_);
  resize_mapped(starts_, firsts.back().first);
  resize_mapped(lines_, starts_.size());
  parallel_for(parts.size(), [&](std::size_t index) {
    const Part part = std::move(parts[index]);
    for (std::size_t row = 0; row < part.starts.size(); ++row) {
      starts_[firsts[index].first + row] = part.starts[row];
      lines_[firsts[index].first + row] = firsts[index].second + part.lines[row];
    }
  });
  return true;
}

void DelimitedFile::drop_footer() {
  footer_ = find_footer([this](std::size_t row) { return text_from(row); }, header_, rows());
  starts_.resize(rows() - footer_.rows);
  lines_.resize(starts_.size());
  count_outer_cells();
}

void DelimitedFile::count_outer_cells() {
  std::vector<Cell> cells;
  const auto cells_in = [&](std::size_t row) {
    RecordReader(text_from(row), header_.delimiter).read(cells);
    return cells.size();
  };
  if (rows() == 0) return;
  cells_in_last_ = cells_in(rows() - 1);
  cells_in_first_ = cells_in(0);
}

// Parts of the text are indexed in parallel, on the guess that each starts a row. Where a quoted line break proves that
// wrong, or a part has a fault to report with its true line, it is indexed again.
void DelimitedFile::index_rows() {
  const std::vector<std::size_t> cuts = cuts_between_lines(text_, header_.end);
  std::vector<std::optional<Part>> guesses(cuts.size() - 1);
  parallel_for(guesses.size(), [&](std::size_t index) {
    try {
      guesses[index] = index_part(text_, cuts[index], cuts[index + 1], 0);
    } catch (const InputError&) {
      guesses[index].reset();
    }
  });

  std::size_t guessed_rows = 0;
  for (const std::optional<Part>& guess : guesses) guessed_rows += guess ? guess->starts.size() : 0;
  reserve_mapped(starts_, guessed_rows);
  reserve_mapped(lines_, guessed_rows);

  std::size_t position = header_.end;
  std::size_t line = 1 + std::count(text_.begin(), text_.begin() + position, '\n');
  for (std::size_t index = 0; index < guesses.size(); ++index) {
    const bool is_right = guesses[index] && cuts[index] == position;
    const Part part = is_right ? std::move(*guesses[index]) : index_part(text_, position, cuts[index + 1], line);
    starts_.insert(starts_.end(), part.starts.begin(), part.starts.end());
    for (const std::uint32_t later : part.lines) lines_.push_back(line + later);
    require_row_limit(rows(), source_);
    position = part.end;
    line += part.line_count;
  }
}

DelimitedFile::Part DelimitedFile::index_part(std::string_view text, std::size_t begin, std::size_t stop,
                                              std::size_t first_line) const {
  Part part;
  std::size_t line = first_line;
  std::size_t next_quote = text.substr(0, stop).find('"', begin);
  std::vector<Cell> cells;
  while (begin < stop) {
    std::size_t end = std::min(text.size() - 1, text.find('\n', begin)) + 1;
    const auto require_short = [&] {
      if (end - begin <= limits::line_bytes) return;
      fail(
          "{}, line {}: it has {} bytes, and the limit for a line is {}. Look for a stray quote, or drop the long "
          "column.",
          source_, line, grouped(end - begin), grouped(limits::line_bytes));
    };
    require_short();
    // Most rows start with a letter or a digit and have no quotes, and need not be split to be found.
    const bool is_simple =
        next_quote >= end && text[begin] >= '-' && text[begin] <= 'z' && text[begin] != header_.delimiter;
    if (!is_simple) {
      RecordReader reader(text, header_.delimiter, begin);
      if (!reader.read(cells)) {
        fail(
            "{}, line {}: a quote opens here and is not closed at the end of a cell. Close it, and write a quote "
            "inside a cell as \"\".",
            source_, line);
      }
      end = reader.position();
      require_short();
      if (next_quote < end) next_quote = text.substr(0, stop).find('"', end);
    }
    if (is_simple || !is_blank(cells)) {
      part.starts.push_back(begin);
      part.lines.push_back(line - first_line);
    }
    line += is_simple ? 1 : std::count(text.begin() + begin, text.begin() + end, '\n');
    begin = end;
  }
  part.end = begin;
  part.line_count = line - first_line;
  return part;
}

void DelimitedFile::keep(std::span<const Row> rows) {
  // Rows in another order would each need their own reading.
  if (file_ && !std::ranges::is_sorted(rows)) {
    text_ = file_->bytes(0, file_->size());
    file_.reset();
  }
  starts_ = picked(starts_, rows);
  lines_ = picked(lines_, rows);
  count_outer_cells();
}

bool DelimitedFile::read_plain_row(std::size_t row, const PlainRow& wanted, double* numbers) const {
  return wanted.read(text_from(row), header_.delimiter, numbers);
}

void DelimitedFile::spell(std::size_t row, std::span<const std::size_t> positions,
                          std::vector<std::string>& texts) const {
  thread_local std::vector<Cell> cells;
  split(row, cells);
  texts.resize(positions.size());
  for (std::size_t index = 0; index < positions.size(); ++index) texts[index] = cells[positions[index]].raw;
}

void DelimitedFile::split(std::size_t row, std::vector<Cell>& cells) const {
  RecordReader(text_from(row), header_.delimiter).read(cells);
  const std::vector<std::string>& names = header_.names;
  if (cells.size() == names.size()) return;
  if (cells.size() > limits::table_columns)
    fail("{}: the row has more than {} cells, the limit. Complete or remove it.", where(row),
         grouped(limits::table_columns));
  // A delimiter at the end of the header, or of every row, adds no column. In some rows only, cells may have shifted.
  const std::size_t found = cells.size();
  const std::size_t common = std::min(found, names.size());
  const bool spare_is_empty =
      std::all_of(names.begin() + common, names.end(), [](const std::string& name) { return name.empty(); }) &&
      std::all_of(cells.begin() + common, cells.end(), [](const Cell& cell) { return cell.raw.empty(); });
  if (spare_is_empty) {
    cells.resize(names.size());
    if (found == (row == 0 ? cells_in_last_ : cells_in_first_)) return;
  }
  fail("{}: the row has {} and the header {}. {}", where(row), counted(found, "cell"), names.size(),
       found > names.size()
           ? fmt::format("Put quotes around a cell that holds {}, add a name for every column, or set data.delimiter.",
                         in_quotes({&header_.delimiter, 1}))
           : "Complete or remove the row; if it is the last, the file may be cut short.");
}

}  // namespace bml
