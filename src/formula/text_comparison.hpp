#pragma once

#include "formula/evaluate.hpp"

// Comparisons in which a side is text. Each gives 1, 0 or missing for every row.
namespace bml {

// `holds(order, 0)` is the comparison, where `order` is negative if the left side comes first. Dates compare as dates,
// and other text by its bytes. What would be a silent misreading is refused.
std::vector<double> compare_text(const Expression& comparison, const Column& left, const Column& right,
                                 double (*holds)(double, double), const Scope& scope);

// column %in% c(...), which is never missing.
std::vector<double> compare_with_set(const Expression& membership, const Column& column, const Scope& scope);

}  // namespace bml
