#include <algorithm>
#include <chrono>
#include <cmath>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "formula/arguments.hpp"
#include "formula/functions.hpp"
#include "table/dates.hpp"

namespace bml {
namespace {

// Tells whether this many days from 1970 fall in the years 1 to 9999.
bool is_day_count(double days) { return days >= -719'162 && days <= 2'932'896; }

std::chrono::year_month_day calendar_date(double days) {
  return {std::chrono::sys_days(std::chrono::days(static_cast<int>(days)))};
}

// Parses dates by a strptime format. Dates that were read as numbers first need their leading zeros back.
Column days_by_format(const Column& given, const std::string& format, const Expression& call, const Scope& scope) {
  const std::size_t width = format.size() + (format.find("%Y") == std::string::npos ? 0 : 2);
  Column days = as_factor(given);
  for (std::size_t row = 0; row < given.size() && !given.is_text(); ++row) {
    if (!given.is_missing(row)) days.levels[days.codes[row]] = fmt::format("{:0{}.0f}", given.numbers[row], width);
  }
  for (const std::string& level : days.levels) {
    const auto day = parse_day_as(level, format);
    if (!day) {
      const std::size_t row = std::ranges::find(days.codes, days.level_numbers.size()) - days.codes.begin();
      fail("{}: {} cannot read {} in that format. Correct the format, or list the text in data.missing.",
           scope.table.where(row), deparse(call), in_quotes(given.text(row)));
    }
    days.level_numbers.push_back(*day);
  }
  days.level_numbers.push_back(0);
  return days.without_signs();
}

// Numbers are days from 1970, unless they are too large for that and spell a date, as 20141013 does.
Column days_of_numbers(Column column, const Expression& call, const Scope& scope) {
  for (std::size_t row = 0; row < column.size(); ++row) {
    double& value = column.numbers[row];
    if (std::isnan(value) || is_day_count(value)) {
      value = std::floor(value);
      continue;
    }
    const auto date = value == std::floor(value) && value > 1e7 && value < 1e8
                          ? parse_date(fmt::format("{:.0f}", value))
                          : std::nullopt;
    if (!date)
      fail("{}: {} meets {}, which is neither a date such as 20141013 nor a count of days.", scope.table.where(row),
           deparse(call), value);
    value = date->day;
  }
  return column;
}

// Evaluates an argument as days from 1970. Numbers above `most_days` are not taken as counts of days.
Column days_of(const Expression& argument, const Expression& call, const Scope& scope, double most_days) {
  Variable variable = evaluate(argument, scope);
  Column& column = variable.column;
  if (variable.type == Variable::Type::date) return std::move(column);
  if (!column.is_text()) {
    if (std::ranges::any_of(column.numbers, [&](double value) { return is_day_count(value) && value > most_days; }))
      fail(
          R"({0}: {1} needs dates, and {2} holds plain numbers. Say what they are, as in as.Date({2}, "%y%m%d"), or for Excel's count of days as.Date({2}, origin = "1899-12-30").)",
          scope.key, deparse(call), deparse(argument));
    return days_of_numbers(std::move(column), call, scope);
  }
  // The order of day and month is stored with the fit, since new rows may be too few to prove it.
  const auto prove_order = [&] { return Lesson{{static_cast<double>(proven_order(column.levels))}}; };
  const auto order = static_cast<DayOrder>(scope.learn(call, prove_order).numbers[0]);
  column.level_numbers.clear();
  for (const std::string& level : column.levels) {
    const auto date = parse_date(level, order);
    column.level_numbers.push_back(date ? date->day : std::nan(""));
  }
  column.level_numbers.push_back(0);
  Column days = column.without_signs();
  for (std::size_t row = 0; row < days.size(); ++row) {
    if (!days.is_missing(row) || column.is_missing(row)) continue;
    const std::string text = column.text(row);
    const bool is_open = looks_like_date(text) && (order == DayOrder::unknown || text.size() <= 8);
    fail(
        "{}: {} cannot read {} as a date. {}", scope.table.where(row), deparse(call), in_quotes(text),
        is_open
            ? fmt::format(
                  R"(The column does not show which part is which. Give its format, as in as.Date({}, "%d/%m/%Y") or "%m/%d/%y".)",
                  deparse(argument))
            : "Write it as 2020-07-01, or list the text in data.missing.");
  }
  return days;
}

}  // namespace

Variable call_as_date(const Expression& call, const Scope& scope) {
  const Arguments arguments(call, {"x", "format", "origin"}, 1, scope);
  if (arguments.has("format")) {
    if (arguments["format"].kind != Expression::Kind::text || arguments.has("origin"))
      arguments.refuse(R"(give either a format such as "%d/%m/%Y", or an origin)");
    return {Variable::Type::date,
            days_by_format(evaluate(arguments["x"], scope).column, arguments["format"].word, call, scope)};
  }
  // Counted from 1970, larger numbers would fall after 2052.
  Column days = days_of(arguments["x"], call, scope, arguments.has("origin") ? HUGE_VAL : 30'000);
  if (!arguments.has("origin")) return {Variable::Type::date, std::move(days)};
  const auto origin = parse_date(arguments["origin"].word);
  if (!origin || evaluate(arguments["x"], scope).column.is_text())
    arguments.refuse(R"(origin must be a date such as "1899-12-30", from which numbers count days)");
  for (double& day : days.numbers) day += origin->day;
  return {Variable::Type::date, days_of_numbers(std::move(days), call, scope)};
}

Variable call_date_part(const Expression& call, const Scope& scope) {
  Column days = days_of(Arguments(call, {"x"}, 1, scope)["x"], call, scope, -HUGE_VAL);
  const unsigned months_a_part = call.word == "year" ? 0 : call.word == "quarter" ? 3 : 1;
  for (double& value : days.numbers) {
    if (std::isnan(value)) continue;
    const std::chrono::year_month_day date = calendar_date(value);
    const int part = months_a_part == 0
                         ? static_cast<int>(date.year())
                         : static_cast<int>((static_cast<unsigned>(date.month()) - 1) / months_a_part + 1);
    value = part;
  }
  return {Variable::Type::numeric, std::move(days)};
}

Column spelled_dates(const Column& days) {
  Column column = as_factor(days);
  for (std::size_t row = 0; row < days.size(); ++row) {
    if (!days.is_missing(row) && !starts_as_iso_date(column.levels[column.codes[row]]))
      column.levels[column.codes[row]] = iso_date(static_cast<int>(days.numbers[row]));
  }
  return column;
}

}  // namespace bml
