#ifndef _WIN32
#include <array>
#include <cerrno>

#include <iconv.h>

#include "system/recode.hpp"

namespace bml::os {

Recoded to_utf8(std::string& bytes, const std::string& encoding) {
  // An empty name would mean the locale's encoding, and a suffix such as //IGNORE would drop bytes.
  if (encoding.empty() || encoding.find('/') != std::string::npos) return Recoded::unknown_encoding;
  iconv_t handle = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(handle) == -1) return Recoded::unknown_encoding;
  std::string text;
  std::array<char, 1U << 16U> buffer{};
  char* input = bytes.data();
  std::size_t left = bytes.size();
  bool is_valid = true;
  for (bool is_flushed = false; !is_flushed && is_valid;) {
    // Some encodings hold a letter back, in case an accent follows. A call without input lets it go.
    is_flushed = left == 0;
    char* end = buffer.data();
    std::size_t room = buffer.size();
    is_valid = iconv(handle, is_flushed ? nullptr : &input, &left, &end, &room) != ~std::size_t{0} || errno == E2BIG;
    text.append(buffer.data(), end);
  }
  iconv_close(handle);
  bytes = std::move(text);
  return is_valid ? Recoded::all : Recoded::in_part;
}

}  // namespace bml::os
#endif
