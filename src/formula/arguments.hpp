#pragma once

#include "formula/evaluate.hpp"

namespace bml {

// A call's arguments, matched to a function's parameters as in R: by name, and then in order.
class Arguments {
 public:
  // The call must supply the first `required` parameters.
  Arguments(const Expression& call, std::vector<std::string_view> parameters, std::size_t required, const Scope& scope);

  bool has(std::string_view parameter) const { return find(parameter) != nullptr; }
  const Expression& operator[](std::string_view parameter) const { return *find(parameter); }

  // These read an argument as constants. A list may be written with c(), a:b, seq() or quantile() of a variable.
  std::vector<double> numbers(std::string_view parameter) const;
  std::vector<std::string> texts(std::string_view parameter) const;
  double number(std::string_view parameter) const;
  std::size_t count(std::string_view parameter, std::size_t least, std::size_t most) const;
  bool flag(std::string_view parameter, bool fallback) const {
    return has(parameter) ? number(parameter) != 0 : fallback;
  }

  // Throws an error that names the config key and the call, as in "model.formula: in poly(x, 0), ...".
  [[noreturn]] void refuse(std::string_view problem) const;

 private:
  const Expression* find(std::string_view parameter) const;
  std::vector<double> numbers_in(const Expression& list) const;
  std::vector<double> sequence(double from, double to, double by) const;

  const Expression& call_;
  std::vector<std::string_view> parameters_;
  std::vector<const Expression*> given_;
  const Scope& scope_;
};

// Returns the argument that a call acts on: the one named x, or else the first without a name, or else the first.
const Expression& subject_of(const Expression& call);

// Sorts the values in ascending order and drops the missing ones.
std::vector<double> sorted_values(std::vector<double> values);

}  // namespace bml
