#pragma once

#include "config/keys.hpp"

namespace bml {

// The JSON Schema (draft 7) of a kind of config, made from the table that validates it.
Json config_schema(ConfigKind kind);

}  // namespace bml
