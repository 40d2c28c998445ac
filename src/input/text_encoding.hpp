#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bml {

// Places from `begin` to the end of the text that cut it into stretches of whole lines, one for each parallel task.
std::vector<std::size_t> cuts_between_lines(std::string_view text, std::size_t begin);

bool is_utf8(std::string_view bytes);

// Whether these lines are UTF-8 that decode_text() would not change, and hold no escaped quote.
bool is_plain_text(std::string_view lines);

// Text as valid UTF-8 without a byte order mark, whose lines end in LF or CRLF. Without a stated encoding it is UTF-16
// or UTF-32 by its mark or its zero bytes, else UTF-8 where valid, else Windows-1252. Refuses binary files.
std::string decode_text(std::string bytes, const std::string& source, const std::optional<std::string>& encoding = {});

}  // namespace bml
