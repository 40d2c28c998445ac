#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bml {

// A parsed piece of R. Operators are calls, and so are parentheses, with the name "(".
struct Expression {
  enum class Kind { number, text, name, call };

  bool is_call(std::string_view function) const { return kind == Kind::call && word == function; }
  bool is_call(std::string_view function, std::size_t count) const {
    return is_call(function) && arguments.size() == count;
  }

  Kind kind = Kind::number;
  // The text, the name or the function.
  std::string word;
  double number = 0;
  // `+` and `-` chains nest to the left.
  std::vector<Expression> arguments;
  // As an argument: the name that it is given by, as in raw = TRUE.
  std::string label{};
  // A call of a function as it was written. It stays the same when its arguments are replaced.
  std::string origin{};
  // Of a name in braces, such as {f(x)}: a column that holds what was computed elsewhere. It gets no backticks.
  bool is_braced = false;
};

// `key` names the source of the text in errors.
Expression parse_expression(std::string_view text, std::string_view key);

// The expression as R would print it, which is how terms get their names.
std::string deparse(const Expression& expression);

// A name in backticks if R would need them.
std::string r_name(std::string_view name);

// Appends the column names that the expression uses and `names` lacks.
void collect_names(const Expression& expression, std::vector<std::string>& names);

}  // namespace bml
