#pragma once

#include "formula/evaluate.hpp"

namespace bml {

enum class ResponseKind { continuous, binary, count };

struct ResponseValues {
  std::vector<double> values;
  // If it was text or a factor: the level that became 0, and the one that became 1.
  std::vector<std::string> levels{};
};

// A binary response may have any two levels, of which the second counts as 1, as in R. Refuses a value that the kind
// does not allow, with its line.
ResponseValues response_of(const Expression& expression, const Scope& scope, ResponseKind kind);

}  // namespace bml
