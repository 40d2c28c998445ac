#include "readstat/stata_image.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

namespace bml {
namespace {

[[noreturn]] void refuse_dta() { throw std::runtime_error("it is damaged or cut short. Copy or export it again."); }

// Reads a tagged file's integers in its byte order, and refuses any place beyond its end.
class DtaCursor {
 public:
  explicit DtaCursor(std::string_view bytes)
      : bytes_(bytes), is_big_endian_(bytes.substr(0, 80).find("<byteorder>MSF") != std::string_view::npos) {}

  bool is_big_endian() const { return is_big_endian_; }

  std::string_view take(std::size_t count) {
    if (position > bytes_.size() || count > bytes_.size() - position) refuse_dta();
    return bytes_.substr(std::exchange(position, position + count), count);
  }

  void expect(std::size_t place, std::string_view tag) {
    position = place;
    if (take(tag.size()) != tag) refuse_dta();
  }

  std::uint64_t integer(std::size_t width) {
    const std::string_view digits = take(width);
    std::uint64_t value = 0;
    for (std::size_t index = 0; index < width; ++index)
      value = value << 8U | static_cast<unsigned char>(digits[is_big_endian_ ? index : width - 1 - index]);
    return value;
  }

  std::size_t position = 0;

 private:
  std::string_view bytes_;
  bool is_big_endian_;
};

}  // namespace

LongStrings::LongStrings(std::string& bytes) {
  DtaCursor cursor(bytes);
  constexpr std::string_view map_tag = "</header><map>";
  cursor.expect(bytes.find(map_tag), map_tag);
  constexpr std::size_t strings_part = 10;
  std::vector<std::uint64_t> starts(strings_part + 1);
  for (std::uint64_t& start : starts) start = cursor.integer(8);
  // ReadStat takes an early end for that of the value labels.
  if (bytes.rfind("</value_labels></stata_dta>") == std::string::npos) refuse_dta();

  // The types follow the map. Some writers give a wrong place for them, which ReadStat does not use either.
  constexpr std::string_view types_tag = "<variable_types>";
  cursor.expect(bytes.find(types_tag, cursor.position), types_tag);
  const std::size_t types_end = bytes.find("</variable_types>", cursor.position);
  while (cursor.position < types_end) {
    constexpr std::uint64_t strl_type = 32768;
    is_long_.push_back(cursor.integer(2) == strl_type);
    if (is_long_.back()) bytes.replace(cursor.position - 2, 2, cursor.is_big_endian() ? "\xFF\xF6" : "\xF6\xFF");
  }
  if (std::ranges::count(is_long_, true) == 0) return;

  // A key holds a variable's and an observation's number in 8 bytes, split by the release.
  const std::string_view release = std::string_view(bytes).substr(bytes.find("<release>") + 9, 3);
  const unsigned variable_bits = release == "117" ? 32 : release == "118" ? 16 : 24;
  cursor.expect(starts[strings_part], "<strls>");
  const std::size_t first = cursor.position;
  while (cursor.take(3) == "GSO") {
    const std::uint64_t variable = cursor.integer(4);
    const std::uint64_t observation = cursor.integer(release == "117" ? 4 : 8);
    cursor.take(1);
    const std::string_view text = cursor.take(cursor.integer(4));
    texts_.emplace_back(cursor.is_big_endian() ? variable << (64 - variable_bits) | observation
                                               : observation << variable_bits | variable,
                        text.substr(0, text.find('\0')));
  }
  cursor.expect(cursor.position - 3, "</strls>");
  std::ranges::sort(texts_, {}, &decltype(texts_)::value_type::first);
  // This covers only the header of the first string.
  std::ranges::copy(std::string_view("</strls>"), bytes.begin() + static_cast<std::ptrdiff_t>(first));
}

std::string_view LongStrings::text_of(double cell) const {
  const auto key = std::bit_cast<std::uint64_t>(cell);
  if (key == 0) return "";
  const auto found = std::ranges::lower_bound(texts_, key, {}, &decltype(texts_)::value_type::first);
  if (found == texts_.end() || found->first != key) refuse_dta();
  return found->second;
}

}  // namespace bml
