#pragma once

#include <string>

#include "config/json.hpp"

namespace bml {

// A fit's config as text, each key with its description. Keys that are null are left out.
std::string commented_config(const Json& config);

}  // namespace bml
