#include "formula/time_lags.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fast_float/fast_float.h>

#include "bml/result.hpp"
#include "core/fail.hpp"
#include "core/parallel_sort.hpp"
#include "core/wording.hpp"
#include "formula/arguments.hpp"
#include "table/dates.hpp"

namespace bml {
namespace {

// Reads a number, or a period such as 2020Q3 or 2020m11 as a fraction of years.
std::optional<double> moment_in(std::string_view text) {
  const char* const end = text.data() + text.size();
  double year = 0;
  const auto [rest, error] = fast_float::from_chars(text.data(), text.data() + text.size(), year);
  if (error != std::errc() || !std::isfinite(year)) return std::nullopt;
  if (rest == end) return year;
  const std::size_t letter = std::string_view("hHqQmM").find(*rest);
  double part = 0;
  if (letter == std::string_view::npos || rest + 1 == end || fast_float::from_chars(rest + 1, end, part).ptr != end)
    return std::nullopt;
  return year + part / std::array{2, 4, 12}.at(letter / 2);
}

std::vector<double> moments_of(const std::vector<std::string>& periods, const std::string& column) {
  const std::optional<std::vector<Date>> dates = parse_dates(periods);
  std::vector<double> moments;
  for (const std::string& period : periods) {
    const std::optional<double> moment = dates ? (*dates)[moments.size()].seconds() : moment_in(period);
    if (!moment)
      fail("data.panel.time is {}, whose period {} has no place in time, so there are no lags. Give numbers or dates.",
           in_quotes(column), in_quotes(period));
    moments.push_back(*moment);
  }
  return moments;
}

// Counts each period's steps from the first. A step is the shortest gap, and months and years differ a little in that.
std::vector<std::int64_t> steps_of(const std::vector<std::string>& periods, const std::string& column) {
  const std::vector<double> moments = moments_of(periods, column);
  std::vector<std::size_t> order(moments.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t period) { return moments[period]; });
  std::vector<double> gaps;
  for (std::size_t next = 1; next < order.size(); ++next)
    gaps.push_back(moments[order[next]] - moments[order[next - 1]]);
  std::vector<std::int64_t> steps(moments.size());
  if (gaps.empty()) return steps;
  std::vector<double> single = gaps;
  std::erase_if(single, [shortest = std::ranges::min(gaps)](double gap) { return gap > 1.12 * shortest; });
  const double step = std::accumulate(single.begin(), single.end(), 0.0) / static_cast<double>(single.size());
  for (std::size_t next = 1; next < order.size(); ++next) {
    const double length = gaps[next - 1] / step;
    if (!(std::abs(length - std::round(length)) < 0.12 && length < 1e9))
      fail(
          "data.panel.time is {}, whose periods are not evenly spaced, as {} and {} show. For lags, number the "
          "periods.",
          in_quotes(column), in_quotes(periods[order[next - 1]]), in_quotes(periods[order[next]]));
    steps[order[next]] = steps[order[next - 1]] + std::llround(length);
  }
  return steps;
}

}  // namespace

Timeline::Timeline(Table rows, const std::string& unit, const std::string& time, std::span<const Row> rejected)
    : rows_(std::move(rows)) {
  // A lag may hold another. This pointer owns nothing.
  rows_.timeline = {std::shared_ptr<void>(), this};
  const Column units = as_factor(rows_.labels(unit));
  const Column periods = as_factor(rows_.labels(time));
  const std::vector<std::int64_t> steps = steps_of(periods.levels, time);
  for (Row row = 0; row < rows_.rows(); ++row) {
    if (units.is_missing(row) || periods.is_missing(row)) continue;
    const Cell cell{units.codes[row], steps[periods.codes[row]]};
    cell_of_line_.emplace_back(rows_.lines[row], cell);
    row_of_cell_.emplace_back(cell, row);
  }
  parallel_sort(cell_of_line_.begin(), cell_of_line_.end());
  parallel_sort(row_of_cell_.begin(), row_of_cell_.end());
  if (std::ranges::adjacent_find(row_of_cell_, {}, &std::pair<Cell, Row>::first) != row_of_cell_.end())
    std::erase_if(row_of_cell_, [&](const auto& entry) { return std::ranges::binary_search(rejected, entry.second); });
}

Variable Timeline::earlier(const Expression& expression, int periods, const Scope& scope) const {
  const std::size_t count = scope.table.rows();
  std::vector<Row> sources(count);
  std::vector<bool> has_source(count);
  std::vector<double> is_read(rows_.rows());
  for (Row row = 0; row < count; ++row) {
    const std::uint32_t line = scope.table.lines[row];
    const auto own = std::ranges::lower_bound(cell_of_line_, line, {}, &std::pair<std::uint32_t, Cell>::first);
    if (own == cell_of_line_.end() || own->first != line) continue;
    const Cell sought{own->second.first, own->second.second - periods};
    const auto found = std::ranges::lower_bound(row_of_cell_, sought, {}, &std::pair<Cell, Row>::first);
    if (found == row_of_cell_.end() || found->first != sought) continue;
    sources[row] = found->second;
    has_source[row] = true;
    if (scope.rows_in_use == nullptr || (*scope.rows_in_use)[row] != 0) is_read[found->second] = 1;
  }
  Variable variable = evaluate(
      expression,
      {.table = rows_, .key = scope.key, .remarks = scope.remarks, .lessons = scope.lessons, .rows_in_use = &is_read});
  Column& column = variable.column = variable.column.select(sources);
  for (Row row = 0; row < count; ++row) {
    if (has_source[row]) continue;
    column.is_text() ? void(column.codes[row] = Column::missing_code) : void(column.numbers[row] = missing);
  }
  return variable;
}

Variable call_time_lag(const Expression& call, const Scope& scope) {
  const Arguments arguments(call, {"x", "k"}, 1, scope);
  if (scope.table.is_simulated) arguments.refuse("a design has no lags in time. Make the panel with a generator");
  if (!scope.table.timeline)
    arguments.refuse(scope.key == "data.filter"
                         ? "a filter cannot reach other periods. Add the lag to the data as a column"
                         : "a lag in time needs a panel. Set data.panel; for the mean over neighbors write lag()");
  const double periods = arguments.has("k") ? arguments.number("k") : 1;
  if (periods != std::floor(periods) || std::abs(periods) > 1e6) arguments.refuse("k must be a whole number");
  const Expression& subject = arguments["x"];
  Variable earlier =
      scope.table.timeline->earlier(subject, static_cast<int>(call.is_call("f") ? -periods : periods), scope);
  if (!call.is_call("d")) return earlier;
  std::vector<double> changes = evaluate_numbers(subject, scope);
  const Column before = earlier.column.without_signs().without_labels();
  if (before.is_text()) arguments.refuse("only numbers have differences");
  for (std::size_t row = 0; row < changes.size(); ++row) changes[row] -= before.numbers[row];
  return {Variable::Type::numeric, {std::move(changes)}};
}

std::vector<Expression> single_time_lags(const Expression& expression, std::string_view key) {
  if (!is_time_lag(expression) || expression.arguments.size() != 2) return {expression};
  const Table no_rows;
  const Scope scope{no_rows, key};
  const Arguments arguments(expression, {"x", "k"}, 2, scope);
  std::vector<Expression> calls;
  for (const double periods : arguments.numbers("k")) {
    Expression subject = arguments["x"];
    subject.label.clear();
    calls.emplace_back(expression).arguments = {subject, {.number = periods}};
  }
  return calls;
}

}  // namespace bml
