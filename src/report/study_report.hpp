#pragma once

#include <string>

#include "config/json.hpp"

namespace bml {

// What `bml study` prints, from its summary: the main measures by scenario, the tests and the consistency slopes.
std::string study_report(const Json& summary);

}  // namespace bml
