#pragma once

#include "bml/run.hpp"
#include "config/json.hpp"

// The response that a request brings along, in place of a result folder.
namespace bml {

// What messages call it.
inline constexpr const char* earlier_name = "the result";

// Refuses a request without one.
const Response& earlier_of(const Request& request);

// One of its JSON texts. Refuses one that is broken or from a later version.
Json earlier_document(const std::string& text);

}  // namespace bml
