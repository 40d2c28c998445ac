#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bml {

// A node in the syntax tree of an R expression. Operators are calls, and so are parentheses, with the name "(".
struct Expression {
  enum class Kind { number, text, name, call };

  bool is_call(std::string_view function) const { return kind == Kind::call && word == function; }
  bool is_call(std::string_view function, std::size_t count) const {
    return is_call(function) && arguments.size() == count;
  }

  Kind kind = Kind::number;
  // The string's contents, the variable's name or the function's name, depending on `kind`.
  std::string word;
  double number = 0;
  // `+` and `-` chains nest to the left.
  std::vector<Expression> arguments;
  // The name of a named argument, such as `raw` in raw = TRUE.
  std::string label{};
  // The source text of a function call. It identifies the call even after its arguments are replaced.
  std::string origin{};
  // Marks a name in braces, such as {f(x)}, for a column computed elsewhere. It is printed without backticks.
  bool is_braced = false;
};

// `key` names the source of the text in errors.
Expression parse_expression(std::string_view text, std::string_view key);

// The expression as R would print it, which is how terms get their names.
std::string deparse(const Expression& expression);

// Returns the name, in backticks if R would need them.
std::string r_name(std::string_view name);

// Appends the column names that the expression uses and `names` lacks.
void collect_names(const Expression& expression, std::vector<std::string>& names);

// Whether lag() is called anywhere in the expression.
bool has_lag(const Expression& expression);

// Whether the expression is a call of l(), f() or d(), which reach other periods; and whether it holds one.
bool is_time_lag(const Expression& expression);
bool has_time_lag(const Expression& expression);

}  // namespace bml
