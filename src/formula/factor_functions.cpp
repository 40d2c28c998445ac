#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <unordered_map>

#include <fast_float/fast_float.h>

#include "bml/result.hpp"
#include "core/fail.hpp"
#include "core/wording.hpp"
#include "formula/arguments.hpp"
#include "formula/functions.hpp"
#include "table/dates.hpp"

namespace bml {
namespace {

Variable in_this_order(Column column) {
  column.level_ranks.resize(column.levels.size());
  std::iota(column.level_ranks.begin(), column.level_ranks.end(), 0);
  return {Variable::Type::factor, std::move(column)};
}

// Recodes a factor to the given levels. A row whose level is not among them becomes missing.
Column recoded(const Column& factor, std::vector<std::string> levels) {
  std::unordered_map<std::string_view, std::uint32_t> places;
  for (const std::string& level : levels) places.emplace(level, places.size());
  std::vector<std::uint32_t> new_codes;
  new_codes.reserve(factor.levels.size());
  for (const std::string& level : factor.levels)
    new_codes.push_back(places.contains(level) ? places[level] : Column::missing_code);
  Column column{.codes = factor.codes, .levels = std::move(levels)};
  for (std::uint32_t& code : column.codes) code = code == Column::missing_code ? code : new_codes[code];
  return column;
}

std::vector<std::string> distinct_texts(const Arguments& arguments, std::string_view parameter) {
  std::vector<std::string> texts = arguments.texts(parameter);
  if (std::set(texts.begin(), texts.end()).size() < texts.size())
    arguments.refuse(fmt::format("the {} must all differ", parameter));
  return texts;
}

void relabel(Column& factor, const Arguments& arguments) {
  std::vector<std::string> labels = distinct_texts(arguments, "labels");
  if (labels.size() != factor.levels.size())
    arguments.refuse(
        fmt::format("there are {} for {}", counted(labels.size(), "label"), counted(factor.levels.size(), "level")));
  factor.levels = std::move(labels);
}

// A single number asks cut() for that many equal intervals, with the outer ends moved out by 0.1% of the range.
std::vector<double> breaks_for(const Arguments& arguments, const std::vector<double>& values) {
  std::vector<double> breaks = sorted_values(arguments.numbers("breaks"));
  if (breaks.size() == 1) {
    const std::size_t count = arguments.count("breaks", 2, 10'000);
    const std::vector<double> sorted = sorted_values(values);
    const double range = sorted.empty() ? 0 : sorted.back() - sorted[0];
    if (!(range > 0 && std::isfinite(range))) arguments.refuse("the values have no range to cut");
    breaks = {sorted[0] - range / 1000};
    for (std::size_t step = 1; step < count; ++step)
      breaks.push_back(sorted[0] + static_cast<double>(step) * (range / static_cast<double>(count)));
    breaks.push_back(sorted.back() + range / 1000);
  }
  if (std::ranges::adjacent_find(breaks) != breaks.end()) arguments.refuse("the breaks must all differ");
  return breaks;
}

// Formats the breaks with the fewest digits, at least `digits`, that tell them apart.
std::vector<std::string> break_texts(const std::vector<double>& breaks, std::size_t digits) {
  std::vector<std::string> texts;
  texts.reserve(breaks.size());
  for (const double value : breaks)
    texts.push_back(!std::isinf(value)      ? fmt::format("{:.{}g}", value + 0.0, digits)
                    : value < 0             ? "-Inf"
                    : std::isinf(breaks[0]) ? " Inf"
                                            : "Inf");
  return digits >= 17 || std::ranges::adjacent_find(texts) == texts.end() ? texts : break_texts(breaks, digits + 1);
}

}  // namespace

Variable factor_of(const Variable& variable) {
  Column column = as_factor(variable.type == Variable::Type::date ? spelled_dates(variable.column) : variable.column);
  if (variable.type == Variable::Type::logical) {
    for (std::string& level : column.levels) level = level == "0" ? "FALSE" : "TRUE";
  }
  return in_this_order(std::move(column));
}

Variable call_factor(const Expression& call, const Scope& scope) {
  const Arguments arguments(call, {"x", "levels", "labels"}, 1, scope);
  Variable variable = evaluate(arguments["x"], scope);
  if (arguments.has("levels") && !variable.column.level_codes.empty()) {
    // The levels may be given as labels or as their codes.
    const std::vector<std::string> given = arguments.texts("levels");
    if (std::ranges::find_first_of(given, variable.column.levels) == given.end())
      variable = {Variable::Type::numeric, variable.column.without_labels()};
  }
  Column factor = factor_of(variable).column;
  if (call.arguments.size() == 1) return in_this_order(std::move(factor));
  const Lesson lesson = scope.learn(call, [&] {
    return Lesson{.texts = arguments.has("levels") ? distinct_texts(arguments, "levels") : factor.levels};
  });
  factor = recoded(factor, lesson.texts);
  if (arguments.has("labels")) relabel(factor, arguments);
  return in_this_order(std::move(factor));
}

Variable call_relevel(const Expression& call, const Scope& scope) {
  const Arguments arguments(call, {"x", "ref"}, 2, scope);
  const Column factor = factor_of(evaluate(arguments["x"], scope)).column;
  std::vector<std::string> levels = factor.levels;
  const Lesson base = scope.learn(call, [&] {
    // As in R, a numeric `ref` is the position of a level.
    const Expression& ref = arguments["ref"];
    if (ref.kind != Expression::Kind::text)
      return Lesson{.texts = {levels[arguments.count("ref", 1, levels.size()) - 1]}};
    if (std::ranges::count(levels, ref.word) == 0)
      arguments.refuse(
          fmt::format("no row in use has the level {}. The levels are {}", in_quotes(ref.word), listed(levels, 20)));
    return Lesson{.texts = {ref.word}};
  });
  std::erase(levels, base.texts[0]);
  levels.insert(levels.begin(), base.texts[0]);
  return in_this_order(recoded(factor, std::move(levels)));
}

Variable call_cut(const Expression& call, const Scope& scope) {
  const Arguments arguments(call, {"x", "breaks", "labels", "include.lowest", "right", "dig.lab"}, 2, scope);
  if (arguments["x"].is_call("as.Date"))
    arguments.refuse("dates cannot be cut. Group them with year(), quarter() or month()");
  const std::vector<double> values = evaluate_numbers(arguments["x"], scope);
  const std::vector<double> breaks = scope.learn(call, [&] { return Lesson{breaks_for(arguments, values)}; }).numbers;
  const bool closes_right = arguments.flag("right", true);
  const bool closes_both = arguments.flag("include.lowest", false);

  Column factor;
  const std::vector<std::string> texts =
      break_texts(breaks, arguments.has("dig.lab") ? arguments.count("dig.lab", 1, 17) : 3);
  for (std::size_t upper = 1; upper < breaks.size(); ++upper) {
    factor.levels.push_back(fmt::format("{}{},{}{}", !closes_right || (closes_both && upper == 1) ? '[' : '(',
                                        texts[upper - 1], texts[upper],
                                        closes_right || (closes_both && upper + 1 == breaks.size()) ? ']' : ')'));
  }
  for (const double value : values) {
    std::size_t upper =
        (closes_right ? std::ranges::lower_bound(breaks, value) : std::ranges::upper_bound(breaks, value)) -
        breaks.begin();
    if (closes_both && value >= breaks[0] && value <= breaks.back())
      upper = std::clamp<std::size_t>(upper, 1, breaks.size() - 1);
    factor.codes.push_back(upper == 0 || upper == breaks.size() ? Column::missing_code : upper - 1);
  }
  if (!arguments.has("labels")) return in_this_order(std::move(factor));
  if (const Expression& labels = arguments["labels"]; !labels.is_call("FALSE") && !labels.is_call("F")) {
    relabel(factor, arguments);
    return in_this_order(std::move(factor));
  }
  factor.level_numbers.resize(factor.levels.size());
  std::iota(factor.level_numbers.begin(), factor.level_numbers.end(), 1);
  return {Variable::Type::numeric, factor.without_signs()};
}

// As in R, a factor gives the positions of its levels, value labels their codes, and text what it spells.
Variable call_as_numeric(const Expression& call, const Scope& scope) {
  const Arguments arguments(call, {"x"}, 1, scope);
  Variable variable = evaluate(arguments["x"], scope);
  if (!variable.column.level_codes.empty()) return {Variable::Type::numeric, variable.column.without_labels()};
  const bool is_factor = variable.type == Variable::Type::factor || !variable.column.level_ranks.empty();
  if (is_factor) {
    const Column own = variable.type == Variable::Type::factor ? variable.column : as_factor(variable.column);
    Column factor = recoded(own, scope.learn(call, [&] { return Lesson{.texts = own.levels}; }).texts);
    factor.level_numbers.resize(std::max<std::size_t>(1, factor.levels.size()));
    std::iota(factor.level_numbers.begin(), factor.level_numbers.end(), 1);
    return {Variable::Type::numeric, factor.without_signs()};
  }
  Column column = as_logical_if_flags(std::move(variable)).column.without_signs();
  if (!column.is_text()) return {Variable::Type::numeric, std::move(column)};
  for (const std::string& level : column.levels) {
    double number = missing;
    const bool is_whole_text =
        fast_float::from_chars(level.data(), level.data() + level.size(), number).ptr == level.data() + level.size();
    column.level_numbers.push_back(is_whole_text && std::isfinite(number) ? number : missing);
  }
  column.level_numbers.push_back(missing);
  Column numbers = column.without_signs();
  for (std::size_t row = 0; row < numbers.size(); ++row) {
    if (numbers.is_missing(row) && !column.is_missing(row) && scope.remarks == nullptr)
      fail("{}: {} meets {}, which is not a number. {}.", scope.table.where(row), deparse(call),
           in_quotes(column.text(row)),
           parse_date(column.text(row)) ? "as.Date() counts the days of a date"
                                        : "Correct the cell, or list the text in data.missing");
  }
  return {Variable::Type::numeric, std::move(numbers)};
}

}  // namespace bml
