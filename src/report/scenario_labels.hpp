#pragma once

#include <string>
#include <vector>

#include "config/json.hpp"

// Short names for a study's scenarios, from its summary.
namespace bml {

// "case" if there are cases, and then the varied keys. The last changes fastest.
std::vector<std::string> label_keys(const Json& summary);

// The end of a key, as far as it tells the key from the study's others: "lambda", "errors.lambda" or "beta.2".
std::string short_key(const std::string& key, const Json& summary);

// The case and the varied values of a scenario or a group of them: "heavy tails, lambda = 0.5". It may be empty.
std::string brief_label(const Json& row, const Json& summary);

// "7: heavy tails, lambda = 0.5".
std::string scenario_name(const Json& summary, std::size_t number);
// Of a row of the consistency slopes: "1 3 5: lambda = 0.5".
std::string group_name(const Json& row, const Json& summary);

}  // namespace bml
