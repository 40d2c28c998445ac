#include "readstat/date_formats.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

namespace bml {
namespace {

constexpr double day_of_1960 = -3'653;
// 14 October 1582.
constexpr double day_of_calendar = -141'428;

std::optional<DateCount> stata_count(std::string_view format) {
  format.remove_prefix(std::min(format.size(), format.find_first_not_of("%-")));
  if (format.starts_with("td") || format.starts_with('d')) return DateCount{day_of_1960};
  if (format.starts_with("tc") || format.starts_with("tC")) return DateCount{day_of_1960, 86'400'000};
  const int months = format.starts_with("tm") ? 1 : format.starts_with("tq") ? 3 : format.starts_with("th") ? 6 : 0;
  return months > 0 ? std::optional(DateCount{.months = months}) : std::nullopt;
}

}  // namespace

double DateCount::days(double value) const {
  if (months == 0 || !(std::abs(value) < 30'000)) return first_day + value / per_day;
  const auto month = std::chrono::year(1960) / 1 + std::chrono::months(static_cast<int>(std::floor(value)) * months);
  return static_cast<double>(std::chrono::sys_days(month / 1).time_since_epoch().count());
}

std::optional<DateCount> date_count(Program program, std::string format) {
  if (program == Program::stata) return stata_count(format);
  // Without its width, as in DATE9.
  format.resize(format.find_last_not_of("0123456789.") + 1);
  const auto is_among = [&](std::initializer_list<std::string_view> names) {
    return std::ranges::count(names, format) > 0;
  };
  if (program == Program::spss) {
    const bool is_date =
        is_among({"DATE", "ADATE", "EDATE", "JDATE", "SDATE", "QYR", "MOYR", "WKYR", "DATETIME", "YMDHMS"});
    return is_date ? std::optional(DateCount{day_of_calendar, 86'400}) : std::nullopt;
  }
  if (is_among({"DATETIME", "DATEAMPM", "DTDATE", "NLDATM", "E8601DT", "B8601DT", "IS8601DT", "E8601DZ"}))
    return DateCount{day_of_1960, 86'400};
  // A last letter may name the separator, as in YYMMDDN.
  const bool is_date =
      is_among({"DATE", "NLDATE", "E8601DA", "B8601DA", "IS8601DA", "JULIAN", "MONYY", "YYMON", "WEEKDATE", "WEEKDATX",
                "WORDDATE", "WORDDATX"}) ||
      std::ranges::any_of(std::initializer_list<std::string_view>{"YYMM", "MMDDYY", "DDMMYY", "MMYY", "YYQ"},
                          [&](std::string_view start) { return format.starts_with(start); });
  return is_date ? std::optional(DateCount{day_of_1960}) : std::nullopt;
}

}  // namespace bml
