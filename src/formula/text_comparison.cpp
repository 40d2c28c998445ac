#include "formula/text_comparison.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <set>

#include <fast_float/fast_float.h>

#include "bml/result.hpp"
#include "core/fail.hpp"
#include "core/wording.hpp"
#include "table/dates.hpp"

namespace bml {
namespace {

bool has_level(const Column& column, const std::string& text) {
  return std::find(column.levels.begin(), column.levels.end(), text) != column.levels.end();
}

void note_unmatched(const std::string& text, const Expression& source, const Scope& scope) {
  if (scope.remarks != nullptr)
    scope.remarks->unmatched_texts.push_back(fmt::format("{} in {}", in_quotes(text), deparse(source)));
}

// zip == '01234' would match nothing in a column that was read as the number 1234.
void require_spelled_as_number(const std::string& text, const Expression& expression, const Scope& scope) {
  double number = 0;
  fast_float::from_chars(text.data(), text.data() + text.size(), number);
  if (fmt::format("{}", number) == text) return;
  fail("{}: {} compares numbers with the text {}. Write a number, without quotes.", scope.key,
       in_quotes(deparse(expression)), in_quotes(text));
}

// Alphabetical order would put 2020m10 before 2020m3, and Q1 2021 before Q2 2020.
void require_periods_in_step(const Column& left, const Column& right, const Expression& comparison,
                             const Scope& scope) {
  std::string longest;
  for (const Column* column : {&left, &right}) {
    for (const std::string& level : column->levels) {
      const std::string digits = period_digits(level);
      // Other text with numbers, such as addresses, is ordered by its letters as in R.
      if (digits.empty() && !starts_as_iso_date(level) && level.find_first_not_of("0123456789") != std::string::npos)
        return;
      if (digits.size() > longest.size()) longest = digits;
    }
  }
  for (const Column* column : {&left, &right}) {
    for (const std::string& level : column->levels) {
      const std::string digits = period_digits(level);
      if (digits.empty() || (digits[0] == '4' && longest.starts_with(digits))) continue;
      fail("{}: {} would order {} by its letters, and not by time. Write periods as 2020-03 or 2020-03-01.", scope.key,
           in_quotes(deparse(comparison)), in_quotes(level));
    }
  }
}

void note_short_years(const Column& column, const std::vector<Date>& dates, const Scope& scope) {
  const auto doubtful = doubtful_short_year(dates);
  if (scope.remarks == nullptr || !doubtful) return;
  scope.remarks->short_years.insert(
      fmt::format("In {}, {} is taken as {}: a year of two digits comes last, and runs from 1969 to 2068. If that is "
                  "wrong, write years in full.",
                  scope.key, in_quotes(column.levels[*doubtful]), iso_date(dates[*doubtful].day)));
}

// Ordering by letters is right for dates only if they are written as 2020-07-01.
void require_sortable(const Column& column, const Column& other, const Expression& comparison, const Scope& scope) {
  const bool is_against_date = std::any_of(other.levels.begin(), other.levels.end(), starts_as_iso_date);
  const auto starts_with_year = [](const std::string& level) {
    return level.size() >= 4 && level.find_first_not_of("0123456789") >= 4;
  };
  const auto is_unsortable = [](const std::string& level) {
    return looks_like_date(level) && !starts_as_iso_date(level);
  };
  auto fault = std::find_if(column.levels.begin(), column.levels.end(), is_unsortable);
  if (fault == column.levels.end() &&
      (!is_against_date || std::any_of(column.levels.begin(), column.levels.end(), starts_with_year)))
    return;
  // If only some texts are dates, the message names one that is not, since it prevents a comparison as dates.
  const auto is_unreadable = [](const std::string& level) { return !parse_date(level); };
  if (const auto unreadable = std::find_if(column.levels.begin(), column.levels.end(), is_unreadable);
      unreadable != column.levels.end())
    fault = unreadable;
  fail("{}: {} cannot order {} as a date{}. Write dates as 2020-07-01, and list a mark for none in data.missing.",
       scope.key, in_quotes(deparse(comparison)), in_quotes(*fault),
       parse_date(*fault)        ? ", since the other side is none"
       : looks_like_date(*fault) ? ", since it is not clear which part is the day"
                                 : "");
}

// As in R, a date stands for its midnight.
void note_day_cut(const Expression& comparison, std::size_t side, const std::array<std::vector<Date>, 2>& dates,
                  const Scope& scope) {
  const std::string& symbol = comparison.word;
  const bool splits_day =
      symbol == "==" || symbol == "!=" || symbol == (side == 1 ? "<=" : ">=") || symbol == (side == 1 ? ">" : "<");
  if (scope.remarks == nullptr || !splits_day || comparison.arguments[side].kind != Expression::Kind::text) return;
  const Date& day = dates[side][0];
  const std::string first = iso_date(day.day);
  const int end = day.is_month ? parse_date(iso_date(day.day + 31).substr(0, 7)).value_or(day).day : day.day + 1;
  const auto is_cut_off = [&](const Date& date) { return date.seconds() > day.seconds() && date.day < end; };
  if (day.second_of_day || std::ranges::none_of(dates[1 - side], is_cut_off)) return;
  scope.remarks->days_cut.push_back(
      fmt::format("In {0}, {1} stands for its {2}, so the rows later that {3} count as after it. To count them with "
                  "the {3}, compare with '{4}' by < or >=.",
                  scope.key, day.is_month ? first.substr(0, 7) : first, day.is_month ? "first day" : "midnight",
                  day.is_month ? "month" : "day", iso_date(end)));
}

// A factor is compared with one of its levels by the order of the levels.
std::optional<std::vector<double>> compare_by_rank(const Expression& comparison, const Column& left,
                                                   const Column& right, double (*holds)(double, double),
                                                   const Scope& scope) {
  const bool is_left = comparison.arguments[1].kind == Expression::Kind::text;
  const Column& factor = is_left ? left : right;
  const Expression& constant = comparison.arguments[is_left ? 1 : 0];
  if (factor.level_ranks.empty() || constant.kind != Expression::Kind::text) return std::nullopt;
  const std::size_t level = std::ranges::find(factor.levels, constant.word) - factor.levels.begin();
  if (level == factor.levels.size()) {
    if (factor.level_codes.empty()) return std::nullopt;
    fail("{}: in {}, no row has that label. Compare with its code, or with one of {}.", scope.key, deparse(comparison),
         listed(factor.levels, 20));
  }
  std::vector<double> values(factor.size(), missing);
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (factor.is_missing(row)) continue;
    const double order = static_cast<double>(factor.level_ranks[factor.codes[row]]) - factor.level_ranks[level];
    values[row] = holds(is_left ? order : -order, 0);
  }
  return values;
}

}  // namespace

std::vector<double> compare_text(const Expression& comparison, const Column& left, const Column& right,
                                 double (*holds)(double, double), const Scope& scope) {
  const bool is_equality = comparison.word == "==" || comparison.word == "!=";
  if (left.is_text() != right.is_text()) {
    const Column& text = left.is_text() ? left : right;
    if (!text.number_fault.empty()) fail("{}", text.number_fault);
    if (!is_equality)
      fail("{}: {} orders text against a number. Compare like with like.", scope.key, in_quotes(deparse(comparison)));
    for (const Expression& side : comparison.arguments) {
      if (side.kind == Expression::Kind::text) require_spelled_as_number(side.word, comparison, scope);
    }
  }

  const auto left_dates = parse_dates(left.levels);
  const auto right_dates = parse_dates(right.levels);
  const bool as_dates = left.is_text() && right.is_text() && left_dates && right_dates;
  if (!as_dates && !is_equality && left.is_text() && right.is_text()) {
    // Levels that were only sorted by their letters may be periods.
    const bool is_periods = std::ranges::any_of(std::array{&left, &right}, [](const Column* side) {
      return side->level_codes.empty() && !side->levels.empty() &&
             (!period_digits(side->levels[0]).empty() || looks_like_date(side->levels[0]));
    });
    if (auto ranked = is_periods ? std::nullopt : compare_by_rank(comparison, left, right, holds, scope))
      return std::move(*ranked);
  }
  std::vector<double> values(left.size());
  std::atomic<bool> has_tie = false;
  parallel_each(values.size(), [&](std::size_t row) {
    values[row] = missing;
    if (left.is_missing(row) || right.is_missing(row)) return;
    const double order = as_dates
                             ? (*left_dates)[left.codes[row]].seconds() - (*right_dates)[right.codes[row]].seconds()
                             : left.text(row).compare(right.text(row));
    if (order == 0 && !has_tie) has_tie = true;
    values[row] = holds(order, 0);
  });

  for (std::size_t side = 0; side < 2; ++side) {
    const Column& column = side == 0 ? left : right;
    const Expression& other = comparison.arguments[1 - side];
    if (as_dates) note_day_cut(comparison, side, {*left_dates, *right_dates}, scope);
    if (as_dates) note_short_years(column, side == 0 ? *left_dates : *right_dates, scope);
    if (!as_dates && !is_equality) require_sortable(column, side == 0 ? right : left, comparison, scope);
    const bool is_constant = other.kind == Expression::Kind::text || other.kind == Expression::Kind::number;
    if (is_equality && is_constant && column.is_text() && !has_tie)
      note_unmatched((side == 0 ? right : left).text(0), comparison.arguments[side], scope);
  }
  if (!as_dates && !is_equality) require_periods_in_step(left, right, comparison, scope);
  return values;
}

std::vector<double> compare_with_set(const Expression& membership, const Column& column, const Scope& scope) {
  const Expression& set = membership.arguments[1];
  std::set<std::string> members;
  std::vector<std::pair<double, double>> ranges;
  const auto number_of = [&](const Expression& item) {
    const bool negative = item.is_call("-", 1);
    const Expression& digits = negative ? item.arguments[0] : item;
    if (digits.kind != Expression::Kind::number)
      fail("{}: after %in% give constants, as in c('a', 'b') or 1995:1998.", scope.key);
    return negative ? -digits.number : digits.number;
  };
  for (const Expression& item : set.is_call("c") ? set.arguments : std::vector{set}) {
    if (item.is_call(":", 2)) {
      ranges.emplace_back(number_of(item.arguments[0]), number_of(item.arguments[1]));
    } else if (item.kind == Expression::Kind::text) {
      if (!column.is_text()) require_spelled_as_number(item.word, membership, scope);
      members.insert(item.word);
    } else {
      members.insert(fmt::format("{}", number_of(item)));
    }
  }
  if (!ranges.empty() && column.is_text()) {
    if (!column.number_fault.empty()) fail("{}", column.number_fault);
    fail("{}: {} is text or a factor, and a number is needed here.", scope.key,
         in_quotes(deparse(membership.arguments[0])));
  }

  const auto dates = parse_dates(column.levels);
  for (const std::string& member : column.is_text() ? members : std::set<std::string>{}) {
    bool is_found = has_level(column, member);
    // Looks for the same date in the column's own spelling.
    const auto date = dates ? parse_date(member) : std::nullopt;
    for (std::size_t level = 0; date && level < dates->size(); ++level) {
      if ((*dates)[level].seconds() != date->seconds()) continue;
      members.insert(column.levels[level]);
      is_found = true;
    }
    if (!is_found) note_unmatched(member, membership.arguments[0], scope);
  }

  std::vector<double> values(column.size());
  parallel_each(values.size(), [&](std::size_t row) {
    const auto holds = [&](std::pair<double, double> range) {
      const double x = column.numbers[row];
      return (x - range.first) * (x - range.second) <= 0 && std::fmod(x - range.first, 1) == 0;
    };
    const bool is_member = !column.is_missing(row) &&
                           (members.contains(column.text(row)) || std::any_of(ranges.begin(), ranges.end(), holds));
    values[row] = is_member ? 1 : 0;
  });
  return values;
}

}  // namespace bml
