#include "formula/expression.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fast_float/fast_float.h>
#include <fmt/ranges.h>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/wording.hpp"
#include "table/table.hpp"

namespace bml {
namespace {

struct Operator {
  std::string_view symbol;
  int precedence;
};

// The operators have R's precedence. Longer symbols come before their prefixes.
constexpr auto binary_operators =
    std::to_array<Operator>({{"~", 1},  {"||", 2}, {"|", 2},    {"&&", 3}, {"&", 3},   {"==", 5}, {"!=", 5},
                             {"<=", 5}, {">=", 5}, {"<", 5},    {">", 5},  {"+", 6},   {"-", 6},  {"**", 11},
                             {"*", 7},  {"/", 7},  {"%in%", 8}, {"%%", 8}, {"%/%", 8}, {":", 9},  {"^", 11}});
constexpr int not_precedence = 4;
constexpr int comparison_precedence = 5;
constexpr int sign_precedence = 10;
constexpr int power_precedence = 11;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool starts_name(char letter) {
  return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') || letter == '.' ||
         static_cast<unsigned char>(letter) >= 0x80;
}
bool continues_name(char letter) { return starts_name(letter) || is_digit(letter) || letter == '_'; }

Expression call(std::string_view function, Expression argument) {
  Expression result{Expression::Kind::call, std::string(function)};
  result.arguments.push_back(std::move(argument));
  return result;
}

bool is_comparison(const Expression& expression) {
  return std::any_of(binary_operators.begin(), binary_operators.end(), [&](const Operator& known) {
    return known.precedence == comparison_precedence && expression.is_call(known.symbol, 2);
  });
}

// Python's users write NumPy's functions, and C() for factor().
std::string function_in_r(const std::string& name) {
  if (name == "C") return "factor";
  if (!name.starts_with("np.")) return name;
  constexpr auto renamed = std::to_array<std::pair<std::string_view, const char*>>(
      {{"arcsinh", "asinh"}, {"ceil", "ceiling"}, {"maximum", "pmax"}, {"minimum", "pmin"}, {"where", "ifelse"}});
  for (const auto& [in_numpy, in_r] : renamed) {
    if (name.substr(3) == in_numpy) return in_r;
  }
  return name.substr(3);
}

// They name a base level as in C(wall, Treatment("wood")).
Expression with_treatment_as_relevel(Expression factor) {
  if (!factor.is_call("factor", 2) || !factor.arguments[1].is_call("Treatment", 1)) return factor;
  Expression level = factor.arguments[1].arguments[0];
  level.label.clear();
  factor.word = "relevel";
  factor.arguments[1] = {Expression::Kind::text, level.kind == Expression::Kind::text ? level.word : deparse(level)};
  return factor;
}

class Parser {
 public:
  Parser(std::string_view text, std::string_view key) : text_(text), key_(key) {}

  Expression parse_all() {
    if (text_.size() > limits::formula_bytes) {
      fail("{} has {} characters, and the limit is {}. Shorten it.", key_, grouped(text_.size()),
           grouped(limits::formula_bytes));
    }
    Expression expression = parse(0);
    if (peek() == '=') refuse("write == to compare");
    if (position_ < text_.size())
      refuse("expected an operator; a column name with spaces or signs goes in `backticks`");
    return expression;
  }

 private:
  [[noreturn]] void refuse(std::string_view problem) const {
    const std::string place = position_ < text_.size() ? "at " + in_quotes(text_.substr(position_)) : "at its end";
    fail("{}, character {}, {}: {}.", key_, position_ + 1, place, problem);
  }

  // Text pasted from a web page often has no-break spaces.
  bool at_no_break_space() const { return text_.substr(position_).starts_with("\xC2\xA0"); }

  char peek() {
    while (at_no_break_space() || text_.substr(position_, 1).find_first_of(" \t\r\n") == 0)
      position_ += at_no_break_space() ? 2 : 1;
    return position_ < text_.size() ? text_[position_] : '\0';
  }

  bool accept(char letter) {
    const bool found = peek() == letter;
    position_ += found ? 1 : 0;
    return found;
  }

  const Operator* next_operator() {
    peek();
    for (const Operator& known : binary_operators) {
      if (text_.substr(position_).starts_with(known.symbol)) return &known;
    }
    return nullptr;
  }

  // a < b < c would compare c with the 0 or 1 of a < b. R does not allow it either.
  void refuse_chained_comparison(const Expression& outer) const {
    const Expression& inner = outer.arguments[0];
    const Expression& last = outer.arguments[1];
    if (!is_comparison(outer) || !is_comparison(inner) || last.is_call("TRUE") || last.is_call("FALSE")) return;
    fail("{}: comparisons cannot be chained, as in {}. Write {} & {} {} {}.", key_, in_quotes(deparse(outer)),
         deparse(inner), deparse(inner.arguments[1]), outer.word, deparse(last));
  }

  // Reads operators that bind tighter than `floor`.
  Expression parse(int floor) {
    if (++depth_ > limits::formula_depth)
      refuse(fmt::format("it nests deeper than the limit of {}", limits::formula_depth));
    Expression left = with_brackets(parse_operand());
    for (const Operator* found = next_operator(); found != nullptr && found->precedence > floor;
         found = next_operator()) {
      // A chain nests to the left, so its length bounds the depth of every later walk.
      if (++operators_ > limits::formula_operators)
        refuse(fmt::format("it has more than the limit of {} operators", limits::formula_operators));
      position_ += found->symbol.size();
      const bool is_power = found->precedence == power_precedence;
      const bool is_doubled = found->symbol == "||" || found->symbol == "&&";
      left = call(is_power ? "^" : is_doubled ? found->symbol.substr(1) : found->symbol, std::move(left));
      left.arguments.push_back(parse(found->precedence - (is_power ? 1 : 0)));
      refuse_chained_comparison(left);
    }
    --depth_;
    return left;
  }

  // Reads any [x, z] or [[x]] after an operand, which after a formula's bar name slopes.
  Expression with_brackets(Expression operand) {
    if (!accept('[')) return operand;
    const bool is_double = accept('[');
    Expression indexed = call(is_double ? "[[" : "[", std::move(operand));
    do {
      indexed.arguments.push_back(parse(0));
    } while (accept(','));
    if (!accept(']') || (is_double && !accept(']'))) refuse("expected a closing bracket");
    return indexed;
  }

  Expression parse_operand() {
    const char letter = peek();
    if (accept('-') || accept('+')) return call({&letter, 1}, parse(sign_precedence));
    if (accept('!')) return call("!", parse(not_precedence));
    if (accept('(')) {
      Expression inner = call("(", parse(0));
      if (!accept(')')) refuse("expected a closing parenthesis");
      return inner;
    }
    if (letter == '`') return {Expression::Kind::name, parse_quoted()};
    if (letter == '{') return {.kind = Expression::Kind::name, .word = parse_quoted(), .is_braced = true};
    if (letter == '"' || letter == '\'') return {Expression::Kind::text, parse_quoted()};
    if (is_digit(letter) || (letter == '.' && position_ + 1 < text_.size() && is_digit(text_[position_ + 1])))
      return parse_number();
    if (!starts_name(letter) && letter != '_') refuse("expected a column name or a number");
    return parse_name_or_call();
  }

  std::string parse_quoted() {
    const std::size_t start = position_++;
    const char end = text_[start] == '{' ? '}' : text_[start];
    std::string word;
    for (; position_ < text_.size() && text_[position_] != end; ++position_) {
      if (text_[position_] == '\\' && position_ + 1 < text_.size()) ++position_;
      word += text_[position_];
    }
    if (position_++ < text_.size()) return word;
    position_ = start;
    refuse("this quote is never closed");
  }

  Expression parse_number() {
    Expression number;
    const auto [end, error] =
        fast_float::from_chars(text_.data() + position_, text_.data() + text_.size(), number.number);
    if (error == std::errc::invalid_argument || std::isinf(number.number)) refuse("this number is out of range");
    position_ = end - text_.data();
    // R writes an integer with the suffix L, as in 2L.
    if (position_ < text_.size() && text_[position_] == 'L') number.word = text_[position_++];
    return number;
  }

  Expression parse_name_or_call() {
    const std::size_t start = position_;
    while (position_ < text_.size() && continues_name(text_[position_]) && !at_no_break_space()) ++position_;
    Expression result{Expression::Kind::name, std::string(text_.substr(start, position_ - start))};
    // Constants are calls without arguments, so that no column is sought for them.
    if (result.word == "TRUE" || result.word == "FALSE" || result.word == "NA" || result.word == "Inf")
      return {Expression::Kind::call, result.word};
    if (text_.substr(position_).starts_with("::")) refuse("write the function without its package");
    // pi is the constant only inside sin() or cos(). Elsewhere it names a column.
    if (result.word == "pi" && angles_ > 0) return {Expression::Kind::call, result.word};
    if (!accept('(')) return result;
    result.kind = Expression::Kind::call;
    result.word = function_in_r(result.word);
    const std::size_t is_angle = result.word == "sin" || result.word == "cos" ? 1 : 0;
    angles_ += is_angle;
    do {
      result.arguments.push_back(parse_argument());
    } while (accept(','));
    angles_ -= is_angle;
    if (!accept(')')) refuse("expected a closing parenthesis");
    result.origin = text_.substr(start, position_ - start);
    return with_treatment_as_relevel(std::move(result));
  }

  Expression parse_argument() {
    Expression argument = parse(0);
    if (argument.kind != Expression::Kind::name || !accept('=')) return argument;
    std::string label = std::move(argument.word);
    argument = parse(0);
    const bool is_data = label == "x" || label == "test" || label == "yes" || label == "no";
    if (!is_data && argument.kind == Expression::Kind::name && (argument.word == "T" || argument.word == "F"))
      argument.kind = Expression::Kind::call;
    argument.label = std::move(label);
    return argument;
  }

  std::string_view text_;
  std::string_view key_;
  std::size_t position_ = 0;
  std::size_t depth_ = 0;
  std::size_t operators_ = 0;
  // How many calls of sin and cos are open.
  std::size_t angles_ = 0;
};

std::string enclosed(std::string_view text, char quote) {
  std::string result(1, quote);
  for (const char letter : text) {
    if (letter == quote || letter == '\\') result += '\\';
    result += letter;
  }
  return result + quote;
}

}  // namespace

Expression parse_expression(std::string_view text, std::string_view key) { return Parser(text, key).parse_all(); }

std::string r_name(std::string_view name) {
  constexpr auto reserved =
      std::to_array<std::string_view>({"if", "else", "repeat", "while", "function", "for", "in", "next", "break",
                                       "TRUE", "FALSE", "NULL", "Inf", "NaN", "NA"});
  const bool plain = !name.empty() && starts_name(name[0]) && std::all_of(name.begin(), name.end(), continues_name) &&
                     !(name[0] == '.' && name.size() > 1 && is_digit(name[1])) &&
                     std::find(reserved.begin(), reserved.end(), name) == reserved.end();
  return plain ? std::string(name) : enclosed(name, '`');
}

std::string deparse(const Expression& expression) {
  const std::string& word = expression.word;
  switch (expression.kind) {
    case Expression::Kind::number: return r_number(expression.number) + word;
    case Expression::Kind::text: return enclosed(word, '"');
    case Expression::Kind::name: return expression.is_braced ? word : r_name(word);
    case Expression::Kind::call: break;
  }
  std::vector<std::string> parts;
  parts.reserve(expression.arguments.size());
  for (const Expression& argument : expression.arguments)
    parts.push_back((argument.label.empty() ? "" : argument.label + " = ") + deparse(argument));
  if (parts.empty()) return word;
  if (word == "(") return "(" + parts[0] + ")";
  if (word[0] == '[')
    return fmt::format("{}{}{}{}", parts[0], word, fmt::join(parts.begin() + 1, parts.end(), ", "),
                       std::string(word.size(), ']'));
  if (continues_name(word[0])) return fmt::format("{}({})", word, fmt::join(parts, ", "));
  if (parts.size() == 1) return word + parts[0];
  const bool is_tight = word == "/" || word == "^" || word == ":" || word == "%%" || word == "%/%";
  return parts[0] + (is_tight ? word : " " + word + " ") + parts[1];
}

void collect_names(const Expression& expression, std::vector<std::string>& names) {
  if (expression.kind == Expression::Kind::name &&
      std::find(names.begin(), names.end(), expression.word) == names.end()) {
    names.push_back(expression.word);
  }
  for (const Expression& argument : expression.arguments) collect_names(argument, names);
}

bool has_lag(const Expression& expression) {
  return expression.is_call("lag") || std::ranges::any_of(expression.arguments, has_lag);
}

bool is_time_lag(const Expression& expression) {
  return expression.is_call("l") || expression.is_call("f") || expression.is_call("d");
}

bool has_time_lag(const Expression& expression) {
  return is_time_lag(expression) || std::ranges::any_of(expression.arguments, has_time_lag);
}

}  // namespace bml
