#pragma once

#include <cmath>

#include "core/fail.hpp"
#include "csv/numbers.hpp"
#include "csv/records.hpp"

// The readers of weights in text formats share these helpers.
namespace bml {

// Steps through the non-blank lines of a text, and splits each into words.
class WordLines {
 public:
  WordLines(std::string_view text, char delimiter, const std::string& source, std::string_view comment = "")
      : text_(text), delimiter_(delimiter), source_(source), comment_(comment) {}

  bool next() {
    while (!text_.empty()) {
      const std::string_view row = text_.substr(0, text_.find('\n'));
      text_.remove_prefix(std::min(text_.size(), row.size() + 1));
      ++line;
      if (!comment_.empty() && row.starts_with(comment_)) continue;
      if (!RecordReader(row, delimiter_).read(cells_)) refuse("a quote is not closed. Close it.");
      if (is_blank(cells_)) continue;
      words.clear();
      for (const Cell& cell : cells_) words.push_back(cell.text());
      return true;
    }
    return false;
  }

  [[noreturn]] void refuse(std::string_view problem) const { fail("{}, line {}: {}", source_, line, problem); }

  std::size_t line = 0;
  std::vector<std::string> words;

 private:
  std::string_view text_;
  char delimiter_;
  const std::string& source_;
  std::string_view comment_;
  std::vector<Cell> cells_;
};

inline std::optional<std::size_t> parse_count(const std::string& word) {
  const auto number = parse_number(word);
  if (!number || *number < 0 || *number > 1e15 || *number != std::floor(*number)) return std::nullopt;
  return static_cast<std::size_t>(*number);
}

inline std::optional<double> parse_weight(const std::string& word) {
  const auto with_point = parse_number(word);
  return with_point ? with_point : parse_number(word, {','});
}

}  // namespace bml
