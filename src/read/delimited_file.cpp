#include "read/delimited_file.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"

namespace bml {

DelimitedFile::DelimitedFile(std::string text, std::string source, TextFormat format,
                             std::span<const std::string> expected_names, std::string line_word)
    : TableSource(std::move(source), std::move(format), std::move(line_word)), text_(std::move(text)) {
  header_ = find_header(text_, source_, format_.delimiter, expected_names);
  index_rows();
  footer_ = find_footer(text_, header_, starts_);
  starts_.resize(rows() - footer_.rows);
  lines_.resize(starts_.size());
}

// Parts of the text are indexed in parallel, on the guess that each starts a row. Where a quoted line break proves that
// wrong, or a part has a fault to report with its true line, it is indexed again.
void DelimitedFile::index_rows() {
  const std::vector<std::size_t> cuts = cuts_between_lines(text_, header_.end);
  std::vector<std::optional<Part>> guesses(cuts.size() - 1);
  parallel_for(guesses.size(), [&](std::size_t index) {
    try {
      guesses[index] = index_part(cuts[index], cuts[index + 1], 0);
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
    const Part part = is_right ? std::move(*guesses[index]) : index_part(position, cuts[index + 1], line);
    starts_.insert(starts_.end(), part.starts.begin(), part.starts.end());
    for (const std::uint32_t later : part.lines) lines_.push_back(line + later);
    if (rows() > limits::rows) fail("{} has more than {} rows, the limit. Split it.", source_, grouped(limits::rows));
    position = part.end;
    line += part.line_count;
  }
}

DelimitedFile::Part DelimitedFile::index_part(std::size_t begin, std::size_t stop, std::size_t first_line) const {
  const std::string_view text = text_;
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
  starts_ = picked(starts_, rows);
  lines_ = picked(lines_, rows);
}

void DelimitedFile::spell(std::size_t row, std::span<const std::size_t> positions,
                          std::vector<std::string>& texts) const {
  thread_local std::vector<Cell> cells;
  split(row, cells);
  texts.resize(positions.size());
  for (std::size_t index = 0; index < positions.size(); ++index) texts[index] = cells[positions[index]].raw;
}

void DelimitedFile::split(std::size_t row, std::vector<Cell>& cells) const {
  RecordReader(text_, header_.delimiter, starts_[row]).read(cells);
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
    std::vector<Cell> other;
    RecordReader(text_, header_.delimiter, starts_[row == 0 ? rows() - 1 : 0]).read(other);
    cells.resize(names.size());
    if (other.size() == found) return;
  }
  fail("{}: the row has {} and the header {}. {}", where(row), counted(found, "cell"), names.size(),
       found > names.size()
           ? fmt::format("Put quotes around a cell that holds {}, add a name for every column, or set data.delimiter.",
                         in_quotes({&header_.delimiter, 1}))
           : "Complete or remove the row; if it is the last, the file may be cut short.");
}

}  // namespace bml
