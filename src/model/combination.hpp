#pragma once

#include <functional>
#include <span>
#include <vector>

#include "bml/options.hpp"
#include "linalg/matrix.hpp"
#include "model/terms.hpp"

namespace bml {

// A dual number for automatic differentiation: a value, and its derivative with respect to one term.
struct Dual {
  double value;
  double slope;
};

// A smooth function of one method's terms.
class TermFunction {
 public:
  // A rule computes the function from the values of the terms that it uses, in the order of terms().
  using Rule = std::function<Dual(std::span<const Dual>)>;

  TermFunction(std::string name, std::vector<Eigen::Index> terms, Rule rule)
      : name_(std::move(name)), terms_(std::move(terms)), rule_(std::move(rule)) {}

  // Makes a function of each combination whose terms are all in `terms`. They must have passed check_combinations().
  static std::vector<TermFunction> bind(std::span<const Combination> combinations, std::span<const Term> terms);

  const std::string& name() const { return name_; }
  // The positions of the terms that it uses.
  const std::vector<Eigen::Index>& terms() const { return terms_; }
  // Both take the values of all terms. The gradient is over terms(), and exact.
  double value(const Vector& values) const;
  Vector gradient(const Vector& values) const;

 private:
  Dual moving(const Vector& values, std::size_t moved) const;

  std::string name_;
  std::vector<Eigen::Index> terms_;
  Rule rule_;
};

// Evaluates each function (a column) at each row of `sample`. A value that is not finite becomes missing.
Matrix values_by_row(std::span<const TermFunction> functions, const Matrix& sample);

// Returns the config key "combinations.NAME", for messages.
std::string key_of(const Combination& combination);
std::vector<std::string> terms_named_in(const Combination& combination);

// Refuses an expression that is no smooth function of these terms. `key` names it in messages.
void require_function_of_terms(const std::string& text, const std::string& key, const std::vector<std::string>& known);

// Refuses a combination that is no smooth function of these terms.
void check_combinations(std::span<const Combination> combinations, const std::vector<std::string>& known);

}  // namespace bml
