#ifdef _WIN32
#include <algorithm>
#include <cstdlib>
#include <map>
#include <string_view>

#include "system/recode.hpp"
#include "system/windows.hpp"

namespace bml::os {
namespace {

// Leaves the letters, as capitals, and the digits.
std::string bare_name(const std::string& encoding) {
  std::string name;
  for (const char letter : encoding) {
    if (letter != '-' && letter != '_')
      name += letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
  }
  return name;
}

// Windows knows encodings by number, and configs by iconv's names. This gives 0 for an unknown one.
UINT code_page_of(const std::string& name) {
  static const std::map<std::string, UINT> named{
      {"UTF8", CP_UTF8},  {"ASCII", 20127}, {"USASCII", 20127},   {"LATIN1", 28591}, {"LATIN2", 28592},
      {"LATIN9", 28605},  {"MAC", 10000},   {"MACINTOSH", 10000}, {"KOI8R", 20866},  {"KOI8U", 21866},
      {"SHIFTJIS", 932},  {"SJIS", 932},    {"EUCJP", 20932},     {"GBK", 936},      {"GB2312", 936},
      {"GB18030", 54936}, {"BIG5", 950},    {"EUCKR", 949},       {"TIS620", 874}};
  if (named.contains(name)) return named.at(name);
  for (const std::string_view start : {"WINDOWS", "CP", "IBM", "ISO8859"}) {
    if (!name.starts_with(start) || name.find_first_not_of("0123456789", start.size()) != std::string::npos) continue;
    const UINT number = std::strtoul(name.c_str() + start.size(), nullptr, 10);
    const UINT page = start == "ISO8859" ? 28590 + number : number;
    return IsValidCodePage(page) != 0 ? page : 0;
  }
  return 0;
}

// These two append UTF-16 to `wide`, and return whether all the bytes were valid.

bool widen_lines(std::string_view bytes, UINT page, std::wstring& wide) {
  while (!bytes.empty()) {
    const int length = static_cast<int>(std::min(bytes.find('\n'), bytes.size() - 1) + 1);
    const std::size_t start = wide.size();
    wide.resize(start + length);
    wide.resize(start + MultiByteToWideChar(page, MB_ERR_INVALID_CHARS, bytes.data(), length, &wide[start], length));
    if (wide.size() == start) return false;
    bytes.remove_prefix(length);
  }
  return true;
}

bool widen_units(std::string_view bytes, std::size_t width, bool is_big_endian, std::wstring& wide) {
  for (; bytes.size() >= width; bytes.remove_prefix(width)) {
    std::uint32_t unit = 0;
    for (std::size_t place = 0; place < width; ++place)
      unit = unit << 8U | static_cast<unsigned char>(bytes[is_big_endian ? place : width - 1 - place]);
    if (unit > 0x10FFFF) return false;
    // A letter beyond 16 bits takes a pair of surrogates.
    if (unit > 0xFFFF) wide += static_cast<wchar_t>(0xD7C0 + (unit >> 10U));
    wide += static_cast<wchar_t>(unit > 0xFFFF ? 0xDC00 + (unit & 0x3FFU) : unit);
  }
  return bytes.empty();
}

}  // namespace

Recoded to_utf8(std::string& bytes, const std::string& encoding) {
  const std::string name = bare_name(encoding);
  std::wstring wide;
  bool is_valid = false;
  if (name.starts_with("UTF16") || name.starts_with("UTF32")) {
    const std::size_t width = name.starts_with("UTF16") ? 2 : 4;
    is_valid = widen_units(bytes, width, name.ends_with("BE") || bytes.substr(0, width).ends_with("\xFE\xFF"), wide);
  } else if (const UINT page = code_page_of(name); page != 0) {
    is_valid = widen_lines(bytes, page, wide);
  } else {
    return Recoded::unknown_encoding;
  }
  bytes.clear();
  for (std::wstring_view rest = wide; !rest.empty();) {
    const int length = static_cast<int>(std::min(rest.find(L'\n'), rest.size() - 1) + 1);
    const std::size_t start = bytes.size();
    bytes.resize(start + 3 * length);
    bytes.resize(start + WideCharToMultiByte(CP_UTF8, WC_ERR_INVALID_CHARS, rest.data(), length, &bytes[start],
                                             3 * length, nullptr, nullptr));
    if (bytes.size() == start) return Recoded::in_part;
    rest.remove_prefix(length);
  }
  return is_valid ? Recoded::all : Recoded::in_part;
}

}  // namespace bml::os
#endif
