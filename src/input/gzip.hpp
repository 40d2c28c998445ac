#pragma once

#include <string>
#include <string_view>

namespace bml {

inline bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

// Decompresses a gzip file, which may be several joined end to end. Refuses one that is cut short or damaged.
std::string gunzip(std::string_view bytes, const std::string& source);

}  // namespace bml
