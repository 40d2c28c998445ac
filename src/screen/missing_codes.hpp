#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bml/result.hpp"
#include "config/data_config.hpp"
#include "screen/column_roles.hpp"

namespace bml {

// Matches the usual codes for missing: a run of one digit, such as -999, 9999 or the US census's -666666666; the nearby
// -998 and -997; the same with decimals; and the limits and fill values of rasters.
bool is_shaped_like_code(double value);

// The values that look like codes for missing and lie far outside the others, which run from `least` to `most`.
struct FarCodes {
  std::vector<double> codes;
  double least = 0;
  double most = 0;
};

FarCodes find_far_codes(std::span<const double> values);

// Gives the finding `missing_code` for one column, but not for codes that `roles` shows the model to deal with. Pass it
// to Findings::doubt_unless, with whether the config has data.missing.
std::optional<Warning> missing_code_finding(std::span<const double> values, const std::string& name,
                                            const DataConfig& config, const ColumnRoles& roles = {});

// Ends a message with the way to declare these marks, which are written as in JSON, and the way to keep them.
std::string advice_on_marks(const std::vector<std::string>& marks, const DataConfig& config);

}  // namespace bml
