#pragma once

#include <stdexcept>
#include <string>

#include "bml/result.hpp"
#include "config/json.hpp"
#include "summary/file_names.hpp"
#include "system/path.hpp"

namespace bml {

// Reads a JSON file of a finished fit or study. Refuses one that is missing, broken or from a later version.
Json read_stored(const Path& folder, const std::string& name);

// Warns if the results come from bml 0.1 or 0.2 and later corrections affect them, as with too short block intervals.
std::vector<Warning> outdated_result_warnings(const Json& summary, const Path& folder);

[[noreturn]] void refuse_unlisted(const Path& path);
[[noreturn]] void refuse_damaged(const Path& path);

// Runs work that reads stored documents with at() and get(), and refuses the folder if they lack what it looks for.
template <class Work>
auto refusing_damage(const Path& folder, Work work) {
  try {
    return work();
  } catch (const Json::exception&) {
    refuse_damaged(folder);
  } catch (const std::out_of_range&) {
    refuse_damaged(folder);
  }
}

}  // namespace bml
