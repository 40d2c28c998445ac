#include "formula/arguments.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/ranges.h>

#include "core/fail.hpp"
#include "core/parallel_sort.hpp"
#include "core/wording.hpp"
#include "math/statistics.hpp"

namespace bml {

Arguments::Arguments(const Expression& call, std::vector<std::string_view> parameters, std::size_t required,
                     const Scope& scope)
    : call_(call), parameters_(std::move(parameters)), given_(parameters_.size()), scope_(scope) {
  const auto usage = [&] { return fmt::format("{}() takes {}", call.word, fmt::join(parameters_, ", ")); };
  for (const Expression& argument : call.arguments) {
    if (argument.label.empty()) continue;
    const std::size_t place = std::ranges::find(parameters_, argument.label) - parameters_.begin();
    if (place == given_.size() || given_[place] != nullptr)
      refuse(fmt::format("{} is unknown or repeated; {}", argument.label, usage()));
    given_[place] = &argument;
  }
  for (const Expression& argument : call.arguments) {
    if (!argument.label.empty()) continue;
    const auto free = std::ranges::find(given_, nullptr);
    if (free == given_.end()) refuse("there are too many arguments; " + usage());
    *free = &argument;
  }
  for (std::size_t place = 0; place < required; ++place) {
    if (given_[place] == nullptr) refuse(fmt::format("{} is missing; {}", parameters_[place], usage()));
  }
}

void Arguments::refuse(std::string_view problem) const {
  fail("{}: in {}, {}.", scope_.key, shortened(deparse(call_), 100), problem);
}

const Expression* Arguments::find(std::string_view parameter) const {
  return given_.at(std::ranges::find(parameters_, parameter) - parameters_.begin());
}

std::vector<double> Arguments::sequence(double from, double to, double by) const {
  const double steps = std::floor((to - from) / by + 1e-10);
  if (!(steps >= 0 && steps < 10'000)) refuse("a sequence must have from 1 to 10,000 values");
  std::vector<double> values(static_cast<std::size_t>(steps) + 1);
  for (std::size_t step = 0; step < values.size(); ++step) values[step] = from + static_cast<double>(step) * by;
  return values;
}

std::vector<double> Arguments::numbers_in(const Expression& list) const {
  std::vector<double> values;
  if (list.is_call("c") || list.is_call("(")) {
    for (const Expression& item : list.arguments) {
      std::ranges::copy(numbers_in(item), std::back_inserter(values));
      if (values.size() > 100'000) refuse("a list may have at most 100,000 values");
    }
    return values;
  }
  if (list.is_call(":", 2) || list.is_call("seq")) {
    const Arguments ends(list, {"from", "to", "by"}, 2, scope_);
    const double from = ends.number("from");
    const double to = ends.number("to");
    return sequence(from, to, ends.has("by") ? ends.number("by") : from > to ? -1 : 1);
  }
  if (list.is_call("quantile")) {
    const Arguments of(list, {"x", "probs", "na.rm"}, 1, scope_);
    const std::vector<double> sorted = sorted_values(evaluate_numbers(of["x"], scope_));
    for (const double probability : of.has("probs") ? of.numbers("probs") : sequence(0, 1, 0.25)) {
      if (!(probability >= 0 && probability <= 1 + 1e-12)) of.refuse("the probabilities must be from 0 to 1");
      values.push_back(sorted_quantile(sorted, std::min(probability, 1.0)));
    }
    return values;
  }
  if (list.is_call("/", 2)) {
    const std::vector<double> divisor = numbers_in(list.arguments[1]);
    if (divisor.size() != 1) refuse("a list can be divided only by one number");
    for (const double value : numbers_in(list.arguments[0])) values.push_back(value / divisor[0]);
    return values;
  }
  std::vector<std::string> columns;
  collect_names(list, columns);
  if (!columns.empty()) refuse(fmt::format("{} must be a constant", in_quotes(deparse(list))));
  // As in a filter, infinities pass.
  FilterRemarks remarks;
  return evaluate_numbers(list, {Table{.lines = {0}}, scope_.key, nullptr, &remarks});
}

std::vector<double> Arguments::numbers(std::string_view parameter) const {
  std::vector<double> values = numbers_in((*this)[parameter]);
  if (std::ranges::any_of(values, [](double value) { return std::isnan(value); }))
    refuse(fmt::format("{} has a missing value", parameter));
  return values;
}

double Arguments::number(std::string_view parameter) const {
  const std::vector<double> values = numbers(parameter);
  if (values.size() != 1) refuse(fmt::format("{} must be one number", parameter));
  return values[0];
}

std::size_t Arguments::count(std::string_view parameter, std::size_t least, std::size_t most) const {
  const double value = number(parameter);
  if (value != std::floor(value) || value < static_cast<double>(least) || value > static_cast<double>(most))
    refuse(fmt::format("{} must be a whole number from {} to {}", parameter, least, most));
  return static_cast<std::size_t>(value);
}

std::vector<std::string> Arguments::texts(std::string_view parameter) const {
  const Expression& list = (*this)[parameter];
  std::vector<std::string> texts;
  for (const Expression& item : list.is_call("c") ? list.arguments : std::vector{list}) {
    if (item.kind == Expression::Kind::text || item.is_call("TRUE") || item.is_call("FALSE")) {
      texts.push_back(item.word);
    } else {
      std::ranges::transform(numbers_in(item), std::back_inserter(texts),
                             [](double value) { return std::isnan(value) ? "NA" : r_number(value); });
    }
  }
  return texts;
}

const Expression& subject_of(const Expression& call) {
  for (const char* label : {"x", ""}) {
    if (const auto found = std::ranges::find(call.arguments, label, &Expression::label); found != call.arguments.end())
      return *found;
  }
  return call.arguments.at(0);
}

std::vector<double> sorted_values(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  parallel_sort(values.begin(), values.end());
  return values;
}

}  // namespace bml
