#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace bml {

bool is_utf8(std::string_view bytes);

// Whether these lines are UTF-8 that decode_text() would not change, and hold no escaped quote.
bool is_plain_text(std::string_view lines);

// Gives the text as valid UTF-8 without a byte order mark, with lines that end in LF or CRLF. Refuses binary files.
// Without a stated encoding it is Unicode where the bytes say so, and otherwise Windows-1252. That is a fixed rule,
// since guesses from the letters' frequencies go wrong on tables, which hold few words.
std::string decode_text(std::string bytes, const std::string& source, const std::optional<std::string>& encoding = {});

}  // namespace bml
