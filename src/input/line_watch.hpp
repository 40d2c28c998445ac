#pragma once

#include <algorithm>
#include <string>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/wording.hpp"

namespace bml {

// A small file can unpack to one huge line or quoted cell, which should be refused before it fills the memory.
class LineWatch {
 public:
  void require_short(std::string_view text, const std::string& source) {
    for (std::size_t quote = text.find('"', seen_); quote != std::string_view::npos;
         quote = text.find('"', quote + 1)) {
      // A quote opens a cell only at its start, or as the second of a doubled pair.
      is_in_quotes_ = !is_in_quotes_ &&
                      (quote == 0 || std::string_view(",;\t|\r\n\"").find(text[quote - 1]) != std::string_view::npos);
      if (is_in_quotes_ && (quote == 0 || text[quote - 1] != '"')) line_start_ = quote;
    }
    const std::size_t last = text.substr(seen_).find_last_of("\r\n");
    if (!is_in_quotes_ && last != std::string_view::npos) line_start_ = seen_ + last;
    seen_ = text.size();
    // UTF-32 has four bytes where the limit counts one.
    if (seen_ - line_start_ <= 4 * limits::line_bytes) return;
    fail("{}, line {}: it unpacks to more than {} bytes, the limit for a line. Is this a table?", source,
         std::count(text.begin(), text.begin() + line_start_ + 1, '\n') + 1, grouped(limits::line_bytes));
  }

 private:
  std::size_t seen_ = 0;
  std::size_t line_start_ = 0;
  bool is_in_quotes_ = false;
};

}  // namespace bml
