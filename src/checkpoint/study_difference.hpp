#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "config/json.hpp"

// These compare lists of scenarios' settings. A key that one side lacks counts as its default, from `defaults` in step
// with `now`, so settings that were stored before a key existed need no migration.
namespace bml {

// The first way in which they differ, in words.
std::optional<std::string> study_difference(const Json& before, const Json& now, std::span<const std::string> defaults);

struct StudyGrowth {
  // Where each earlier scenario is now.
  std::vector<std::size_t> positions;
  // Set instead if the change is more than added scenarios and methods, and other numbers of replications.
  std::optional<std::string> difference;
};

// `before` has the methods and the replications that were saved. A scenario without methods is left out of account.
StudyGrowth study_growth(const Json& before, const Json& now, std::span<const std::string> defaults);

}  // namespace bml
