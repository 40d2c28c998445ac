#pragma once

#include "formula/evaluate.hpp"

namespace bml {

// The values that a discrete response can have, with the words that messages and reports use for them.
struct ResponseRule {
  bool (*allows)(double y);
  // These complete "It must be ..." and "Marginal effects on ...".
  std::string_view values;
  std::string_view mean;
  // A binary response is 0 or 1, and may also be given as any two levels.
  bool is_binary = false;
};

inline constexpr ResponseRule binary_rule{[](double y) { return y == 0 || y == 1; }, "0 or 1", "the probability", true};
inline constexpr ResponseRule count_rule{[](double y) { return y >= 0; }, "0 or more", "the mean count"};

struct ResponseValues {
  std::vector<double> values;
  // For a text or factor response, these are the level that became 0 and the one that became 1.
  std::vector<std::string> levels{};
};

// Evaluates the response. As in R, the second of a binary response's two levels counts as 1. A value that the rule does
// not allow fails, naming its line. Without a rule, the response may be any number.
ResponseValues response_of(const Expression& expression, const Scope& scope, const ResponseRule* rule);

}  // namespace bml
