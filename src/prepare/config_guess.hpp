#pragma once

#include "config/json.hpp"

namespace bml {

// Completes a config that has data.file with a guessed id, coordinates and formula. What it already has stays.
Json guess_config(Json document);

}  // namespace bml
