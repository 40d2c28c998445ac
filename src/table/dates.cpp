#include "table/dates.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <set>

#include <fmt/format.h>

#include "core/wording.hpp"

namespace bml {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

// One field of a date: a number with its count of digits, or a month's name, which has 0 digits.
struct DateField {
  int value;
  std::size_t digits;

  bool is_name() const { return digits == 0; }
  bool is_year() const { return digits == 4; }
  bool is_short() const { return digits == 1 || digits == 2; }
};

struct DateParts {
  std::vector<DateField> fields;
  std::optional<double> second_of_day;
};

// Removes and returns the run of these letters at the start.
std::string_view take_run(std::string_view& text, std::string_view letters) {
  const std::string_view run = text.substr(0, text.find_first_not_of(letters));
  text.remove_prefix(run.size());
  return run;
}

int digits_value(std::string_view digits) {
  int value = 0;
  for (const char digit : digits.substr(0, 9)) value = 10 * value + (digit - '0');
  return value;
}

// Returns the position, counted from 1, of the name that `word` spells or abbreviates to three letters or more.
std::optional<int> position_among(std::string_view word, std::span<const std::string_view> names) {
  const auto found =
      std::find_if(names.begin(), names.end(), [&](std::string_view name) { return name.starts_with(word); });
  return word.size() < 3 || found == names.end() ? std::nullopt : std::optional<int>(found - names.begin() + 1);
}

// Parses a time such as 9:30, 09:30:15.5, 9:30 pm or 093015, which a time zone may follow.
std::optional<double> parse_clock(std::string_view text) {
  const std::string_view first = take_run(text, decimal_digits);
  std::array<int, 3> parts{digits_value(first.substr(0, 2))};
  for (std::size_t part = 1; part < parts.size(); ++part) {
    if (first.size() > 2 * part) parts[part] = digits_value(first.substr(2 * part, 2));
    if (!take_run(text, ":").empty()) parts[part] = digits_value(take_run(text, decimal_digits));
  }
  double seconds = 0;
  if (!take_run(text, ".,").empty()) {
    double place = 1;
    for (const char digit : take_run(text, decimal_digits)) seconds += (digit - '0') * (place /= 10);
  }
  take_run(text, " ");
  if (text.starts_with("am") || text.starts_with("pm")) parts[0] = parts[0] % 12 + (text[0] == 'p' ? 12 : 0);
  if (first.empty() || parts[0] > 24 || parts[1] > 59 || parts[2] > 60) return std::nullopt;
  return seconds + 3600 * parts[0] + 60 * parts[1] + parts[2];
}

std::optional<DateParts> split_date(std::string_view given) {
  if (given.size() > 60) return std::nullopt;
  const std::string lower = lower_case(given);
  std::string_view text = lower;
  DateParts parts;
  while (take_run(text, " -/.,\xC2\xA0"), !text.empty()) {
    if (parts.fields.size() == 3 && !text.starts_with("st") && !text.starts_with("nd") && !text.starts_with("rd") &&
        !text.starts_with("th")) {
      take_run(text, "t:");
      parts.second_of_day = parse_clock(text);
      return parts.second_of_day ? std::optional(parts) : std::nullopt;
    }
    if (const std::string_view digits = take_run(text, decimal_digits); digits.size() == 8 && parts.fields.empty()) {
      parts.fields = {{digits_value(digits.substr(0, 4)), 4},
                      {digits_value(digits.substr(4, 2)), 2},
                      {digits_value(digits.substr(6)), 2}};
    } else if (!digits.empty()) {
      parts.fields.push_back({digits_value(digits), digits.size()});
    } else {
      const std::string_view word = take_run(text, "abcdefghijklmnopqrstuvwxyz");
      const bool is_filler =
          word == "st" || word == "nd" || word == "rd" || word == "th" || position_among(word, weekday_names);
      if (const auto month = position_among(word, month_names))
        parts.fields.push_back({*month, 0});
      else if (!is_filler)
        return std::nullopt;
    }
  }
  return parts;
}

std::optional<Date> date_of(DateField year, DateField month, std::optional<DateField> day, const DateParts& parts) {
  if ((year.digits != 4 && year.digits != 2) || month.digits > 2 || (day && !day->is_short())) return std::nullopt;
  const int full_year = year.is_year() ? year.value : year.value + (year.value < 69 ? 2000 : 1900);
  const std::chrono::year_month_day date(std::chrono::year(full_year), std::chrono::month(month.value),
                                         std::chrono::day(day ? day->value : 1));
  if (!date.ok()) return std::nullopt;
  return Date{static_cast<int>(std::chrono::sys_days(date).time_since_epoch().count()), parts.second_of_day, !day,
              !year.is_year()};
}

std::optional<Date> parse_in_order(std::string_view text, DayOrder order) {
  const auto parts = split_date(text);
  if (!parts || parts->fields.size() < 2) return std::nullopt;
  const DateField a = parts->fields[0];
  const DateField b = parts->fields[1];
  if (parts->fields.size() == 2) {
    // 2019.5 is a number, and 19-Jan may be a day.
    if (a.is_year() && text.find('.') == std::string_view::npos) return date_of(a, b, std::nullopt, *parts);
    return a.is_name() || (b.is_year() && text.find_first_of("/-") != std::string_view::npos)
               ? date_of(b, a, std::nullopt, *parts)
               : std::nullopt;
  }
  const DateField c = parts->fields[2];
  if (a.is_year()) return date_of(a, b, c, *parts);
  if (a.is_name() || (c.is_year() && !b.is_name() && order == DayOrder::month_first)) return date_of(c, a, b, *parts);
  if (b.is_name() || (c.is_year() && order == DayOrder::day_first)) return date_of(c, b, a, *parts);
  return std::nullopt;
}

std::optional<std::vector<Date>> parse_all(std::span<const std::string> texts, DayOrder order) {
  std::vector<Date> dates;
  for (const std::string& text : texts) {
    const auto date = parse_in_order(text, order);
    if (!date) return std::nullopt;
    dates.push_back(*date);
  }
  return dates;
}

}  // namespace

std::optional<Date> parse_date(std::string_view text, DayOrder order) { return parse_in_order(text, order); }

DayOrder proven_order(std::span<const std::string> texts) {
  const auto proves = [&](DayOrder order, DayOrder other) {
    return std::ranges::any_of(
        texts, [&](const std::string& text) { return !parse_in_order(text, other) && parse_in_order(text, order); });
  };
  const bool day_first = proves(DayOrder::day_first, DayOrder::month_first);
  if (day_first == proves(DayOrder::month_first, DayOrder::day_first)) return DayOrder::unknown;
  return day_first ? DayOrder::day_first : DayOrder::month_first;
}

std::optional<std::vector<Date>> parse_dates(std::span<const std::string> texts) {
  if (auto dates = parse_all(texts, DayOrder::unknown)) return dates;
  auto day_first = parse_all(texts, DayOrder::day_first);
  auto month_first = parse_all(texts, DayOrder::month_first);
  if (day_first && month_first) return std::nullopt;
  return day_first ? day_first : month_first;
}

bool looks_like_date(std::string_view text) {
  const auto parts = split_date(text);
  if (!parts) return false;
  const auto is_name = [](DateField field) { return field.is_name(); };
  return parts->fields.size() == 3 ||
         (parts->fields.size() == 2 && std::count_if(parts->fields.begin(), parts->fields.end(), is_name) == 1);
}

std::optional<std::size_t> doubtful_short_year(std::span<const Date> dates) {
  std::set<int> years;
  std::set<unsigned> days;
  std::optional<std::size_t> latest;
  for (std::size_t index = 0; index < dates.size(); ++index) {
    if (!dates[index].has_short_year) continue;
    const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(dates[index].day))};
    years.insert(static_cast<int>(date.year()));
    days.insert(static_cast<unsigned>(date.day()));
    if (!latest || dates[index].day > dates[*latest].day) latest = index;
  }
  if (!latest) return std::nullopt;
  // Yearly and monthly data often fall on the first or the last day of a month, and no recent year is written so.
  const bool may_start_with_year = years.size() > days.size() && *days.begin() > 1 && *days.rbegin() < 28;
  return *years.rbegin() >= 2030 || may_start_with_year ? latest : std::nullopt;
}

std::string period_digits(std::string_view text) {
  std::string widths;
  for (std::size_t start = 0; (start = text.find_first_of(decimal_digits)) != std::string_view::npos;) {
    text.remove_prefix(start);
    const std::string_view number = take_run(text, decimal_digits);
    if (number.size() > 2 && (number.size() != 4 || !(number.starts_with("19") || number.starts_with("20")))) return "";
    widths += std::to_string(number.size());
  }
  return std::count(widths.begin(), widths.end(), '4') == 1 && widths.size() > 1 ? widths : "";
}

bool starts_as_iso_date(std::string_view text) {
  std::string shape(text.substr(0, 10));
  std::replace_if(
      shape.begin(), shape.end(), [](char letter) { return letter >= '0' && letter <= '9'; }, '0');
  return shape == "0000-00-00" || shape == "0000-00";
}

std::string iso_date(int day) {
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(day))};
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()));
}

}  // namespace bml
