#pragma once

#include "formula/expression.hpp"

namespace bml {

// Undoes the function of a response such as log(price), sqrt(area) or log(count + 1).
class ResponseScale {
 public:
  // Refuses a response whose outermost function it cannot undo. One that has none is left as it is.
  explicit ResponseScale(Expression response);

  bool changes_nothing() const { return undo_ == Undo::nothing; }
  // What the undone values are values of.
  const std::string& name() const { return name_; }
  double operator()(double value) const;

 private:
  enum class Undo : std::uint8_t { nothing, log, root };

  Undo undo_ = Undo::nothing;
  double log_of_base_ = 1;
  double shift_ = 0;
  std::string name_;
};

}  // namespace bml
