#include "predict/response_scale.hpp"

#include <cmath>
#include <numbers>

#include "core/fail.hpp"

namespace bml {
namespace {

Expression without_brackets(Expression expression) {
  while (expression.is_call("I", 1) || expression.is_call("(", 1)) expression = Expression(expression.arguments[0]);
  return expression;
}

bool is_literal(const Expression& expression) { return expression.kind == Expression::Kind::number; }

}  // namespace

ResponseScale::ResponseScale(Expression response) : name_(deparse(response)) {
  response = without_brackets(std::move(response));
  if (response.kind != Expression::Kind::call) return;
  undo_ = response.is_call("sqrt", 1) ? Undo::root : Undo::log;
  if (response.is_call("log2", 1)) {
    log_of_base_ = std::numbers::ln2;
  } else if (response.is_call("log10", 1)) {
    log_of_base_ = std::numbers::ln10;
  } else if (response.is_call("log", 2) && is_literal(response.arguments[1]) && response.arguments[1].number > 1) {
    log_of_base_ = std::log(response.arguments[1].number);
  } else if (response.is_call("log1p", 1)) {
    shift_ = 1;
  } else if (!response.is_call("log", 1) && undo_ != Undo::root) {
    fail(BML_OPTION("--scale") " can undo a logarithm or sqrt(), and the response is {}. Leave it out.", name_);
  }
  Expression inner = without_brackets(response.arguments[0]);
  if (inner.is_call("+", 2) && is_literal(inner.arguments[0]) != is_literal(inner.arguments[1])) {
    const std::size_t constant = is_literal(inner.arguments[0]) ? 0 : 1;
    shift_ += inner.arguments[constant].number;
    inner = Expression(inner.arguments[1 - constant]);
  }
  name_ = deparse(inner);
}

double ResponseScale::operator()(double value) const {
  if (undo_ == Undo::nothing) return value;
  return (undo_ == Undo::log ? std::exp(log_of_base_ * value) : std::pow(std::max(value, 0.0), 2)) - shift_;
}

}  // namespace bml
