#pragma once

#include <cstdint>
#include <string>

namespace bml::os {

enum class Recoded : std::uint8_t { all, in_part, unknown_encoding };

// Converts the bytes to UTF-8 in place. If some are invalid, the text ends on their line.
Recoded to_utf8(std::string& bytes, const std::string& encoding);

}  // namespace bml::os
