#include "formula/indicators.hpp"

#include <algorithm>

#include "bml/result.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/machine.hpp"
#include "core/wording.hpp"
#include "formula/arguments.hpp"
#include "formula/formula.hpp"
#include "formula/functions.hpp"

namespace bml {
namespace {

// A Lesson holds one of these for each level.
enum class LevelUse : std::uint8_t { left_out, reference, column };

Arguments arguments_of_indicators(const Expression& call, const Scope& scope) {
  return {call, {"factor_var", "var", "ref", "keep"}, 1, scope};
}

std::string unlabeled_text(Expression expression) {
  expression.label.clear();
  return deparse(expression);
}

// Without x, the first level is the reference unless ref or keep names levels. ref = TRUE asks for that, and NA for
// none.
std::vector<std::string> reference_levels(const Arguments& arguments, const std::vector<std::string>& levels) {
  if (!arguments.has("ref"))
    return arguments.has("var") || arguments.has("keep") ? std::vector<std::string>() : std::vector{levels[0]};
  if (arguments["ref"].is_call("NA")) return {};
  if (arguments["ref"].is_call("TRUE") && std::ranges::count(levels, "TRUE") == 0) return {levels[0]};
  std::vector<std::string> references = arguments.texts("ref");
  for (const std::string& reference : references) {
    if (std::ranges::count(levels, reference) == 0)
      arguments.refuse(
          fmt::format("no row in use has the level {}. The levels are {}", in_quotes(reference), listed(levels, 20)));
  }
  return references;
}

Lesson uses_of_levels(const Arguments& arguments, const std::vector<std::string>& levels, std::size_t rows) {
  const std::vector<std::string> references = reference_levels(arguments, levels);
  const std::vector<std::string> kept = arguments.has("keep") ? arguments.texts("keep") : levels;
  const std::set<std::string> is_kept(kept.begin(), kept.end());
  Lesson lesson{.texts = levels};
  std::size_t columns = 0;
  for (const std::string& level : levels) {
    const LevelUse use = std::ranges::count(references, level) > 0 ? LevelUse::reference
                         : is_kept.contains(level)                 ? LevelUse::column
                                                                   : LevelUse::left_out;
    lesson.numbers.push_back(static_cast<double>(use));
    columns += use == LevelUse::column ? 1 : 0;
  }
  if (columns == 0 || columns > limits::model_columns)
    arguments.refuse(fmt::format("{} would have a column. There must be from 1 to {}", counted(columns, "level"),
                                 grouped(limits::model_columns)));
  require_memory(32.0 * static_cast<double>(columns * rows),
                 fmt::format("a term of {} on {}", counted(columns, "column"), counted(rows, "row")),
                 "Absorb large factors, as in \"y ~ x | postcode\".");
  return lesson;
}

}  // namespace

Indicators indicators_of(const Expression& call, const Scope& scope) {
  const Arguments arguments = arguments_of_indicators(call, scope);
  const std::size_t rows = scope.table.rows();
  const Column factor = factor_of(evaluate(arguments["factor_var"], scope)).column;
  const Lesson lesson = scope.learn(call, [&] { return uses_of_levels(arguments, factor.levels, rows); });
  Indicators indicators{unlabeled_text(arguments["factor_var"])};
  std::vector<double> values(rows, 1);
  std::string ending;
  if (arguments.has("var")) {
    const Variable::Type type = evaluate(arguments["var"], scope).type;
    if (type == Variable::Type::factor) arguments.refuse("var must be a number. To cross two factors write f:g");
    values = evaluate_numbers(arguments["var"], scope);
    ending = ":" + unlabeled_text(arguments["var"]);
  }

  std::map<std::string_view, std::size_t> places;
  for (const std::string& level : lesson.texts) places.emplace(level, places.size());
  std::vector<std::size_t> place_of_code;
  place_of_code.reserve(factor.levels.size());
  for (const std::string& level : factor.levels)
    place_of_code.push_back(places.contains(level) ? places[level] : places.size());
  std::vector<std::size_t> place_of_row(rows, places.size());
  for (std::size_t row = 0; row < rows; ++row) {
    if (!factor.is_missing(row)) place_of_row[row] = place_of_code[factor.codes[row]];
    if (place_of_row[row] == places.size()) values[row] = missing;
  }
  for (std::size_t place = 0; place < lesson.texts.size(); ++place) {
    const auto use = static_cast<LevelUse>(static_cast<int>(lesson.numbers[place]));
    if (use == LevelUse::left_out) continue;
    indicators.levels.push_back(lesson.texts[place]);
    indicators.names.push_back(use == LevelUse::column ? indicators.factor + "::" + lesson.texts[place] + ending : "");
    if (use == LevelUse::reference) continue;
    std::vector<double>& column = indicators.columns.emplace_back(values);
    for (std::size_t row = 0; row < rows; ++row) {
      if (place_of_row[row] != place && !std::isnan(column[row])) column[row] = 0;
    }
  }
  return indicators;
}

std::vector<const Expression*> indicated_variables(const Expression& call) {
  const Table no_rows;
  const Scope scope{no_rows, formula_key};
  const Arguments arguments = arguments_of_indicators(call, scope);
  std::vector<const Expression*> variables{&arguments["factor_var"]};
  if (arguments.has("var")) variables.push_back(&arguments["var"]);
  return variables;
}

}  // namespace bml
