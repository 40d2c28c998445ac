#pragma once

#include <string>

#include "config/json.hpp"

namespace bml {

// What `bml fit` prints, from its summary: the headline's table, the estimators side by side, the tests and the counts.
std::string fit_report(const Json& summary);

}  // namespace bml
