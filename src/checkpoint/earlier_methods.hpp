#pragma once

#include <filesystem>

#include "config/json.hpp"

// The default methods of bml 0.1 were the first five of today's. A study that began with those keeps them.
namespace bml {

// As a config lists them.
Json earlier_default_methods();

// Of a list of scenarios' settings: whether some have the earlier defaults, and none today's.
bool has_earlier_defaults(const Json& scenarios);
// The same of the study that is saved in a folder. A checkpoint that cannot be read is left for Checkpoint to refuse.
bool began_with_earlier_defaults(const std::filesystem::path& result_folder);

// The settings, with the earlier defaults in each scenario that has today's where `earlier` has those.
Json with_methods_as_in(const Json& earlier, Json scenarios);

}  // namespace bml
