#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "config/json.hpp"

// These compare lists of scenarios' settings. A key that one side lacks counts as its default, from `defaults` in step
// with `now`, so settings that were stored before a key existed need no migration.
namespace bml {

// Describes the first difference in words, or returns nothing if there is none.
std::optional<std::string> study_difference(const Json& before, const Json& now, std::span<const std::string> defaults);

struct StudyGrowth {
  // Gives each earlier scenario's index in the current study.
  std::vector<std::size_t> positions;
  // Describes the change instead, if it goes beyond added scenarios or methods and new numbers of replications.
  std::optional<std::string> difference;
};

// Finds the saved scenarios in the current study. `before` lists what was saved; those without methods are ignored.
StudyGrowth study_growth(const Json& before, const Json& now, std::span<const std::string> defaults);

}  // namespace bml
