#pragma once

#include "formula/evaluate.hpp"

namespace bml {

// R's functions that take more than one number. Each takes its call.

// In factor_functions.cpp.
Variable call_factor(const Expression& call, const Scope& scope);
Variable call_relevel(const Expression& call, const Scope& scope);
Variable call_cut(const Expression& call, const Scope& scope);
Variable call_as_numeric(const Expression& call, const Scope& scope);

// In date_functions.cpp. The second is year(), quarter() or month().
Variable call_as_date(const Expression& call, const Scope& scope);
Variable call_date_part(const Expression& call, const Scope& scope);
// As text such as 2020-07-01.
Column spelled_dates(const Column& days);

// In number_functions.cpp. The last is pmin() or pmax().
Variable call_ifelse(const Expression& call, const Scope& scope);
Variable call_round(const Expression& call, const Scope& scope);
Variable call_scale(const Expression& call, const Scope& scope);
Variable call_extreme(const Expression& call, const Scope& scope);

// Any variable as a factor of the levels that occur.
Variable factor_of(const Variable& variable);

}  // namespace bml
