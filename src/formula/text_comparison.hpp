#pragma once

#include "formula/evaluate.hpp"

// Comparisons in which a side is text. Each gives 1, 0 or missing for every row.
namespace bml {

// Compares dates as dates and other text by its bytes, and refuses comparisons that would silently mislead. The result
// is `holds(order, 0)`, where `order` is negative if the left side sorts first.
std::vector<double> compare_text(const Expression& comparison, const Column& left, const Column& right,
                                 double (*holds)(double, double), const Scope& scope);

// Evaluates column %in% c(...). As in R, the result is never missing.
std::vector<double> compare_with_set(const Expression& membership, const Column& column, const Scope& scope);

}  // namespace bml
