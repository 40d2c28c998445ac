#include "csv/records.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <optional>

#include "core/limits.hpp"

namespace bml {

namespace {

// Finds the next delimiter (either of two) or line break, scanning eight bytes at a time.
std::size_t end_of_cell(std::string_view text, std::size_t at, char delimiter, char other_delimiter) {
  constexpr std::uint64_t ones = 0x0101'0101'0101'0101;
  for (std::uint64_t word = 0; std::endian::native == std::endian::little && at + 8 <= text.size(); at += 8) {
    std::memcpy(&word, text.data() + at, sizeof word);
    // The lowest byte that this gives a top bit is the first that equals the letter.
    const auto matches = [word](unsigned char letter) {
      const std::uint64_t differences = word ^ (ones * letter);
      return (differences - ones) & ~differences;
    };
    const std::uint64_t ends = (matches(delimiter) | matches(other_delimiter) | matches('\n')) & (ones << 7U);
    if (ends != 0) return at + std::countr_zero(ends) / 8;
  }
  while (at < text.size() && text[at] != delimiter && text[at] != other_delimiter && text[at] != '\n') ++at;
  return at;
}

// R writes a list, such as sf's geometry, as c(1, 2) or list(...) with no quotes.
bool starts_r_list(std::string_view text) { return text.starts_with("c(") || text.starts_with("list("); }

// Finds where the next opening parenthesis is closed, if that is on this line.
std::optional<std::size_t> closing_parenthesis(std::string_view text, std::size_t at) {
  for (int depth = 0; at < text.size() && text[at] != '\n'; ++at) {
    if (text[at] == '(') ++depth;
    if (text[at] == ')' && --depth == 0) return at;
  }
  return std::nullopt;
}

}  // namespace

std::string Cell::text() const {
  std::string result;
  for (std::size_t index = 0; index < raw.size(); ++index) {
    if (raw[index] != '\r') result += raw[index];
    if (quoted && raw[index] == '"') ++index;
  }
  return result;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view no_break_space = "\xC2\xA0";
  const auto is_space = [](char letter) {
    return letter <= ' ' && (letter == ' ' || letter == '\t' || letter == '\r' || letter == '\n');
  };
  while (!text.empty() && (is_space(text.front()) || text.starts_with(no_break_space)))
    text.remove_prefix(is_space(text.front()) ? 1 : 2);
  while (!text.empty() && (is_space(text.back()) || text.ends_with(no_break_space)))
    text.remove_suffix(is_space(text.back()) ? 1 : 2);
  return text;
}

void RecordReader::skip_padding() {
  while (!at_end() &&
         (text_[position_] == ' ' || text_[position_] == '\r' || (text_[position_] == '\t' && delimiter_ != '\t')))
    ++position_;
}

bool RecordReader::read_quoted(Cell& cell) {
  const std::size_t begin = position_ + 1;
  std::size_t close = text_.find('"', begin);
  while (close != std::string_view::npos && close + 1 < text_.size() && text_[close + 1] == '"')
    close = text_.find('"', close + 2);
  if (close == std::string_view::npos) return false;
  cell = {trimmed(text_.substr(begin, close - begin)), true};
  position_ = close + 1;
  skip_padding();
  return at_end() || text_[position_] == '\n' ||
         (delimiter_ == ' ' ? position_ > close + 1 : text_[position_] == delimiter_);
}

bool RecordReader::read(std::vector<Cell>& cells) {
  cells.clear();
  const char other_delimiter = delimiter_ == ' ' ? '\t' : delimiter_;
  bool may_hold_lists = true;
  while (true) {
    skip_padding();
    if (cells.size() > limits::table_columns) cells.pop_back();
    Cell& cell = cells.emplace_back();
    if (!at_end() && text_[position_] == '"') {
      if (!read_quoted(cell)) return false;
    } else {
      std::size_t end = position_;
      if (may_hold_lists && starts_r_list(text_.substr(position_))) {
        const auto close = closing_parenthesis(text_, position_);
        may_hold_lists = close.has_value();
        end = close.value_or(end);
      }
      end = end_of_cell(text_, end, delimiter_, other_delimiter);
      cell.raw = trimmed(text_.substr(position_, end - position_));
      position_ = end;
      if (delimiter_ == ' ') skip_padding();
    }
    if (at_end()) return true;
    if (text_[position_] == '\n') {
      ++position_;
      return true;
    }
    if (delimiter_ != ' ') ++position_;
  }
}

bool is_blank(const std::vector<Cell>& cells) {
  return std::all_of(cells.begin(), cells.end(), [](const Cell& cell) { return cell.raw.empty(); });
}

}  // namespace bml
