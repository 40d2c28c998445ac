#include "summary/csv_writer.hpp"

#include <array>
#include <cmath>

#include <fmt/compile.h>

#include "core/parallel.hpp"
#include "csv/numbers.hpp"

namespace bml {

void CsvWriter::field(std::string_view text) {
  const bool needs_quotes = text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
  if (needs_quotes) line_ += '"';
  if (text.find_first_of("=+-@\t\r") == 0 && !std::isfinite(parse_number(text).value_or(HUGE_VAL))) line_ += '\'';
  for (const char letter : text) line_.append(letter == '"' ? 2 : 1, letter);
  line_ += needs_quotes ? "\"," : ",";
}

void CsvWriter::field(double number) {
  if (std::isinf(number)) line_ += number > 0 ? "Inf" : "-Inf";
  if (std::isfinite(number)) {
    std::array<char, 32> digits{};
    line_.append(digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{}"), number));
  }
  line_ += ',';
}

void CsvWriter::end_row() {
  line_.back() = '\n';
  hand_over();
}

void CsvWriter::write(const ResultTable& table) {
  for (const TableColumn& column : table.columns) field(column.name);
  end_row();
  table.write_rows(*this);
}

void CsvWriter::hand_over() {
  if (!output_) return;
  output_(line_);
  line_.clear();
}

void CsvWriter::rows_of(std::size_t count, const std::function<void(RowWriter&, std::size_t)>& write) {
  constexpr std::size_t chunk_size = 64;
  constexpr std::size_t held_at_once = 256 * chunk_size;
  for (std::size_t first = 0; first < count; first += held_at_once) {
    const std::size_t held = std::min(held_at_once, count - first);
    std::vector<std::string> texts(chunk_count(held, chunk_size));
    parallel_chunks(held, chunk_size, [&](Chunk chunk) {
      CsvWriter part;
      for (std::size_t index = chunk.begin; index < chunk.end; ++index) write(part, first + index);
      texts[chunk.index] = std::move(part.line_);
    });
    for (const std::string& text : texts) line_ += text;
    hand_over();
  }
}

}  // namespace bml
