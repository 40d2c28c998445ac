#include "screen/missing_codes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/wording.hpp"

namespace bml {
namespace {

// Surveys use these beside -9, 99 and 999. Alone and in one row they are more often real.
bool is_lesser_code(double value) {
  constexpr auto codes = std::to_array<double>({-98, -97, -88, -77, -8, -7, 77, 88, 96, 97, 98, 255, 777, 888, 996});
  return std::ranges::count(codes, value) > 0;
}

std::pair<double, double> range_without(std::span<const double> values, const std::set<double>& codes) {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  for (const double value : values) {
    if (!(value < least || value > most) || codes.contains(value)) continue;
    least = std::min(least, value);
    most = std::max(most, value);
  }
  return {least, most};
}

}  // namespace

bool is_shaped_like_code(double value) {
  constexpr auto limits = std::to_array<double>({32767, 32768, 65535, 2147483647, 2147483648, 4294967295});
  const double size = std::abs(value);
  if (std::ranges::count(limits, size) > 0 || (size >= 1e20 && std::isfinite(size))) return true;
  if (!(size >= 9 && size <= 1e12) || (value > 0 && size < 99)) return false;
  std::string digits = fmt::format("{}", size);
  std::erase(digits, '.');
  const std::size_t run = std::min(digits.find_first_not_of(digits[0]), digits.size());
  if (digits[0] == '9') return run == digits.size() || (run >= 2 && run + 1 == digits.size() && digits.back() >= '7');
  return run == digits.size() && run >= (value < 0 ? 3 : 4);
}

FarCodes find_far_codes(std::span<const double> values) {
  const auto may_be_code = [](double value) { return is_shaped_like_code(value) || is_lesser_code(value); };
  // Codes are peeled off both ends, since one can hide another.
  constexpr std::size_t most_codes = 8;
  std::set<double> peeled;
  auto [least, most] = range_without(values, peeled);
  while (least < most && peeled.size() < most_codes && (may_be_code(least) || may_be_code(most))) {
    peeled.insert(may_be_code(least) ? least : most);
    std::tie(least, most) = range_without(values, peeled);
  }
  FarCodes found{.least = least, .most = most};
  if (peeled.size() == most_codes && std::max(-least, most) >= 1e20) return found;
  for (const double code : peeled) {
    // Real values have long upper tails far more often than long lower ones.
    const double ranges = code <= -99 ? 1 : 3;
    if (std::max(least - code, code - most) > ranges * (most - least) || (code <= -99 && least >= 0))
      found.codes.push_back(code);
  }
  const auto is_telling = [&, varies = least < most](double code) {
    return is_shaped_like_code(code) || (varies && std::ranges::count(values, code) >= 3);
  };
  if (std::ranges::none_of(found.codes, is_telling)) found.codes.clear();
  return found;
}

std::optional<Warning> missing_code_finding(std::span<const double> values, const std::string& name,
                                            const DataConfig& config, const ColumnRoles& roles) {
  const FarCodes far = find_far_codes(values);
  std::vector<std::string> marks;
  std::vector<std::string> counts;
  for (const double code : far.codes) {
    if (roles.singles_out(name, code)) continue;
    marks.push_back(fmt::format("{}", code));
    counts.push_back(fmt::format("{} in {}", code, counted(std::ranges::count(values, code), "row")));
  }
  if (marks.empty()) return std::nullopt;
  return Warning{"missing_code",
                 fmt::format("The column {} holds {}, far from its other values ({:.4g} to {:.4g}). {}",
                             in_quotes(name), listed(counts), far.least, far.most, advice_on_marks(marks, config))};
}

std::string advice_on_marks(const std::vector<std::string>& marks, const DataConfig& config) {
  if (config.format.missing) {
    return fmt::format("That is taken as real, since {}.missing does not list it. If it stands for missing, add {}.",
                       config.section, fmt::join(marks, ", "));
  }
  return fmt::format(R"(If that stands for missing, set {}.missing to ["NA", {}]; if it is real, to ["NA"].)",
                     config.section, fmt::join(marks, ", "));
}

}  // namespace bml
