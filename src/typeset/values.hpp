#pragma once

#include <string>

#include "config/json.hpp"

// The values of a summary, and how they are shown. A summary may come from a file, so it is read with at().
namespace bml {

// A JSON null is read as `missing`, but as a limit of a row with the status `unbounded` it is infinite.
double number_at(const Json& object, const char* key);
std::size_t count_at(const Json& object, const char* key);
std::string text_at(const Json& object, const char* key);

// Gives a string as it is, and any other value as short JSON.
std::string value_text(const Json& value);

// Gives a fit's unit of distance, or an empty string if it is not known.
std::string distance_unit(const Json& summary);

// A study's scenarios count from 1.
const Json& scenario_numbered(const Json& summary, std::size_t number);
// The level of a scenario's intervals and tests.
double level_of(const Json& summary, std::size_t scenario);

// A row's "estimator/interval".
std::string method_of(const Json& row);

// Rounds to the decimals that show `precision`, usually a standard error, to three digits. A missing value is "-".
std::string rounded(double value, double precision);
// Formats a value and its standard error, as in "0.664 (0.037)".
std::string with_error(double value, double error);
std::string p_value_text(double p_value);
// Formats 0.95 as "95%".
std::string level_text(double level);

}  // namespace bml
