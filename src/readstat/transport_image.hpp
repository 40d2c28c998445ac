#pragma once

#include <optional>
#include <string>

namespace bml {

// Leaves in a SAS transport file only the table with this name, which may be empty if there is just one. ReadStat would
// read any further tables as rows of the first. Returns the number of rows, if the file states it.
std::optional<std::size_t> keep_one_member(std::string& bytes, const std::string& name);

}  // namespace bml
