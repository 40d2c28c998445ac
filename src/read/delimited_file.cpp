#include "read/delimited_file.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/thread_scratch.hpp"
#include "core/wording.hpp"
#include "csv/plain_row.hpp"

namespace bml {

DelimitedFile::DelimitedFile(Text text, std::string source, TextFormat format,
                             std::span<const std::string> expected_names, std::string line_word)
    : TableSource(std::move(source), std::move(format), std::move(line_word)), text_(std::move(text)) {
  // The header and the delimiter show within the first lines.
  header_ = find_header(text_.lines(0, 6 * Text::part_bytes), source_, format_.delimiter, expected_names);
  index_rows();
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
  std::vector<Part> parts(chunk_count(text_.size() - header_.end, Text::part_bytes));
  const auto stop_of = [&](std::size_t index) {
    return std::min(text_.size(), header_.end + (index + 1) * Text::part_bytes);
  };
  parallel_for(parts.size(), [&](std::size_t index) {
    try {
      parts[index] = index_part(text_.first_line_start(header_.end + index * Text::part_bytes, stop_of(index)),
                                stop_of(index), 0, 0);
    } catch (const InputError&) {
      parts[index].begin = std::string_view::npos;
    }
  });

  // Each part's first row and first line.
  std::vector<std::pair<std::size_t, std::size_t>> firsts{
      {0, 1 + std::ranges::count(text_.from(0, header_.end).substr(0, header_.end), '\n')}};
  for (std::size_t index = 0, position = header_.end; index < parts.size(); position = parts[index++].end) {
    const auto [row, line] = firsts.back();
    if (parts[index].begin != position) parts[index] = index_part(position, stop_of(index), line, limits::line_bytes);
    firsts.emplace_back(row + parts[index].starts.size(), line + parts[index].line_count);
    longest_row_ = std::max(longest_row_, parts[index].longest_row);
  }
  if (firsts.back().first > limits::rows)
    fail("{} has more than {} rows, the limit. Split it.", source_, grouped(limits::rows));
  resize_mapped(starts_, firsts.back().first);
  resize_mapped(lines_, starts_.size());
  parallel_for(parts.size(), [&](std::size_t index) {
    const Part part = std::move(parts[index]);
    for (std::size_t row = 0; row < part.starts.size(); ++row) {
      starts_[firsts[index].first + row] = part.starts[row];
      lines_[firsts[index].first + row] = firsts[index].second + part.lines[row];
    }
  });
}

DelimitedFile::Part DelimitedFile::index_part(std::size_t begin, std::size_t stop, std::size_t first_line,
                                              std::size_t most_beyond) const {
  if (begin >= stop) return {begin, begin};
  for (std::size_t beyond = 0;; beyond = 4 * beyond + Text::part_bytes / 64) {
    const std::string_view text = text_.lines(begin, stop + beyond);
    try {
      return index_lines(text, begin, stop - begin, first_line);
    } catch (const InputError&) {
      // The quote that seems to be open may close in the lines that follow.
      if (begin + text.size() == text_.size() || beyond > most_beyond) throw;
    }
  }
}

// `text` starts at byte `offset` of the whole text, and `stop` is relative to it.
DelimitedFile::Part DelimitedFile::index_lines(std::string_view text, std::size_t offset, std::size_t stop,
                                               std::size_t first_line) const {
  Part part{offset};
  std::size_t begin = 0;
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
      part.starts.push_back(offset + begin);
      part.longest_row = std::max(part.longest_row, end - begin);
      part.lines.push_back(line - first_line);
    }
    line += is_simple ? 1 : std::count(text.begin() + begin, text.begin() + end, '\n');
    begin = end;
  }
  part.end = offset + begin;
  part.starts.shrink_to_fit();
  part.lines.shrink_to_fit();
  part.line_count = line - first_line;
  return part;
}

void DelimitedFile::keep(std::span<const Row> rows) {
  // Out of order, each row would need its own read from the disk, so the file is loaded whole.
  if (!std::ranges::is_sorted(rows)) text_.hold();
  starts_ = picked(starts_, rows);
  lines_ = picked(lines_, rows);
  count_outer_cells();
}

bool DelimitedFile::read_plain_row(std::size_t row, const PlainRow& wanted, double* numbers) const {
  return wanted.read(text_from(row), header_.delimiter, numbers);
}

void DelimitedFile::spell(std::size_t row, std::span<const std::size_t> positions,
                          std::vector<std::string>& texts) const {
  auto& cells = thread_scratch<std::vector<Cell>>([] {});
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
