#pragma once

#include <string>
#include <vector>

#include "config/json.hpp"

// Short names for a study's scenarios, from its summary.
namespace bml {

// Lists the keys that label scenarios: "case" if there are cases, then the varied keys. The last changes fastest.
std::vector<std::string> label_keys(const Json& summary);

// Shortens a key to the ending that tells it from the study's others: "lambda", "errors.lambda" or "beta.2".
std::string short_key(const std::string& key, const Json& summary);

// The case and the varied values of a scenario or a group of them: "heavy tails, lambda = 0.5". It may be empty.
std::string brief_label(const Json& row, const Json& summary);

// Gives a scenario's number and label, as in "7: heavy tails, lambda = 0.5".
std::string scenario_name(const Json& summary, std::size_t number);
// Names the scenarios behind a row of the consistency table, as in "1 3 5: lambda = 0.5".
std::string group_name(const Json& row, const Json& summary);

}  // namespace bml
