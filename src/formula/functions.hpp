#pragma once

#include "formula/evaluate.hpp"

namespace bml {

// The R functions that are more than a map from one number to another. Each evaluates its call in every row.

// In factor_functions.cpp.
Variable call_factor(const Expression& call, const Scope& scope);
Variable call_relevel(const Expression& call, const Scope& scope);
Variable call_cut(const Expression& call, const Scope& scope);
Variable call_as_numeric(const Expression& call, const Scope& scope);

// In date_functions.cpp. call_date_part() evaluates year(), quarter() and month().
Variable call_as_date(const Expression& call, const Scope& scope);
Variable call_date_part(const Expression& call, const Scope& scope);
// Converts counts of days from 1970 to text such as 2020-07-01.
Column spelled_dates(const Column& days);

// In number_functions.cpp. call_extreme() evaluates pmin() and pmax().
Variable call_ifelse(const Expression& call, const Scope& scope);
Variable call_round(const Expression& call, const Scope& scope);
Variable call_scale(const Expression& call, const Scope& scope);
Variable call_extreme(const Expression& call, const Scope& scope);

// Converts any variable to a factor that has only the levels that occur.
Variable factor_of(const Variable& variable);

}  // namespace bml
