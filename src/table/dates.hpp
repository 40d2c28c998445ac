#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bml {

inline constexpr auto month_names =
    std::to_array<std::string_view>({"january", "february", "march", "april", "may", "june", "july", "august",
                                     "september", "october", "november", "december"});
inline constexpr auto weekday_names =
    std::to_array<std::string_view>({"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"});

// A date, with or without a time of day. A month stands for its first day, and a time zone is ignored.
struct Date {
  // The number of days since 1970-01-01.
  int day = 0;
  std::optional<double> second_of_day;
  bool is_month = false;
  bool has_short_year = false;

  double seconds() const { return 86'400.0 * day + second_of_day.value_or(0); }
};

// Says whether a date such as 03/04/2020 has the day or the month first.
enum class DayOrder { unknown, day_first, month_first };

// Reads a date that starts with its year or names its month in English: 2020-07-01 09:30, 20200701T093000,
// 03 Jan 2019, January 3, 2019, 03jan2019, 3-Jan-19 or Jan-19. Years of two digits run from 1969 to 2068, as in R.
std::optional<Date> parse_date(std::string_view text, DayOrder order = DayOrder::unknown);

// Parses a date with a strptime format and returns the days since 1970. As in R, trailing text is ignored.
std::optional<int> parse_day_as(const std::string& text, const std::string& format);

// Infers the order from dates that can be read only one way, such as 13/10/2014. It is unknown if they conflict.
DayOrder proven_order(std::span<const std::string> texts);

// Parses a column's distinct texts, or returns nothing unless all are dates. 10/13/2014 and 13.10.2014 are read too, if
// some text proves whether the day or the month comes first.
std::optional<std::vector<Date>> parse_dates(std::span<const std::string> texts);

// Whether a text is laid out like a date, whether or not it can be read as one.
bool looks_like_date(std::string_view text);

// Finds a date which suggests that two-digit years are misread: it falls after 2029, or the years vary more than the
// days do, as when 19-Jan-03 starts with its year.
std::optional<std::size_t> doubtful_short_year(std::span<const Date> dates);

// For a period such as 2020m3 or 3/2020, returns each number's count of digits ("41", "14"); otherwise "".
std::string period_digits(std::string_view text);

// Tells whether the text starts like 2020-07-01 or 2020-07, so that alphabetical order is chronological.
bool starts_as_iso_date(std::string_view text);

// Formats a count of days since 1970 as "2020-07-01".
std::string iso_date(int day);

}  // namespace bml
