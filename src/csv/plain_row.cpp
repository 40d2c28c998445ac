#include "csv/plain_row.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <cstring>

#include <fast_float/fast_float.h>

namespace bml {
namespace {

// The number parsers do not check for the end of the text, so at least this many bytes must remain.
constexpr std::ptrdiff_t plain_number_room = 40;

constexpr auto powers_of_ten = [] {
  std::array<std::uint64_t, 20> powers{1};
  for (std::size_t index = 1; index < powers.size(); ++index) powers[index] = 10 * powers[index - 1];
  return powers;
}();

// Counts and converts the leading digits of eight bytes at once, by arithmetic on one 64-bit word.
struct Digits {
  // If `is_open` is 0, the number has already ended and no digits are read.
  explicit Digits(const char* at, std::uint64_t is_open = 1) {
    std::uint64_t bytes = 0;
    std::memcpy(&bytes, at, sizeof bytes);
    bytes ^= 0x3030303030303030U;
    count = is_open * (std::countr_zero((bytes | (bytes + 0x7676767676767676U)) & 0x8080808080808080U) / 8);
    bytes = bytes << (32 - 4 * count) << (32 - 4 * count);
    bytes = (bytes * 2561 >> 8U) & 0x00FF00FF00FF00FFU;
    bytes = (bytes * 6553601 >> 16U) & 0x0000FFFF0000FFFFU;
    value = bytes * 42949672960001U >> 32U;
  }

  std::uint64_t count;
  std::uint64_t value;
};

// Each parser below returns the end of what it read, or null on failure.

const char* read_label(const char* at, double& number) {
  const Digits first(at);
  const Digits second(at + 8, first.count / 8);
  if (first.count == 0 || second.count == 8 || (*at == '0' && first.count > 1)) return nullptr;
  number = static_cast<double>(static_cast<std::int64_t>(first.value * powers_of_ten[second.count] + second.value));
  return at + first.count + second.count;
}

[[gnu::noinline]] const char* read_any_number(const char* at, const char* end, char decimal, double& number) {
  const auto result = fast_float::from_chars_advanced(
      at, end, number, fast_float::parse_options(fast_float::chars_format::general, decimal));
  return result.ec != std::errc::invalid_argument && !std::isnan(number) ? result.ptr : nullptr;
}

// Parses a plain decimal, or returns null for any other spelling. Signs and lengths vary at random, so fast_float's
// parser spends most of its time on mispredicted branches. This avoids them, and uses fast_float only for rounding.
const char* read_decimal(const char* at, char decimal, double& number) {
  const bool is_negative = *at == '-';
  at += is_negative ? 1 : 0;
  const Digits whole(at);
  at += whole.count;
  if (whole.count == 0) return nullptr;
  std::uint64_t digits = whole.value;
  std::uint64_t places = 0;
  if (*at == decimal) {
    const Digits first(at + 1);
    const Digits second(at + 9, first.count / 8);
    const Digits third(at + 17, second.count / 8);
    const std::uint64_t later = second.count + third.count;
    digits = digits * powers_of_ten[first.count] + first.value;
    if (digits >= powers_of_ten[19 - later]) return nullptr;
    digits = digits * powers_of_ten[later] + second.value * powers_of_ten[third.count] + third.value;
    places = first.count + later;
    at += 1 + places;
  }
  const auto rounded =
      fast_float::compute_float<fast_float::binary_format<double>>(-static_cast<std::int64_t>(places), digits);
  if (rounded.power2 < 0) return nullptr;
  fast_float::to_float(is_negative, rounded, number);
  return at;
}

// Skips an unwanted cell. Gives up at a later quote or parenthesis, which may open a padded cell or an R list.
const char* skip_cell(const char* at, const char* end, char delimiter) {
  if (*at == '"') {
    const void* const close = std::memchr(at + 1, '"', end - at - 1);
    return close == nullptr ? nullptr : static_cast<const char*>(close) + 1;
  }
  for (; at != end && *at != delimiter && *at != '\n'; ++at) {
    if (*at == '"' || *at == '(') return nullptr;
  }
  return at;
}

}  // namespace

[[gnu::flatten]] bool PlainRow::read(std::string_view text, char delimiter, double* numbers) const {
  const bool is_usual = delimiter == ',' || delimiter == ';' || delimiter == '\t' || delimiter == '|';
  if (!is_usual || delimiter == decimal_ || std::endian::native != std::endian::little) return false;
  const Use* const uses = uses_.data();
  const std::size_t columns = uses_.size();
  const char decimal = decimal_;
  const char* at = text.data();
  const char* const end = at + text.size();
  for (std::size_t column = 0; end - at >= plain_number_room; ++at) {
    const char* const start = at;
    at = uses[column] == Use::number  ? read_decimal(at, decimal, numbers[column])
         : uses[column] == Use::label ? read_label(at, numbers[column])
                                      : skip_cell(at, end, delimiter);
    const auto ends_cell = [&] {
      return at != nullptr && end - at > 1 && (*at == delimiter || *at == '\n' || *at == '\r');
    };
    if (!ends_cell()) [[unlikely]] {
      if (uses[column] == Use::number) at = read_any_number(start, end, decimal, numbers[column]);
      if (!ends_cell()) return false;
    }
    if (++column == columns) return at[*at == '\r' ? 1 : 0] == '\n';
    if (*at != delimiter) return false;
  }
  return false;
}

}  // namespace bml
