#pragma once

#include <algorithm>
#include <string>

#include "bml/run.hpp"
#include "support/files.hpp"

// Whole fits, made in memory, as their summaries.
namespace bml::test {

// The config's paths are relative to the folder. `changes` is merged into it, where null removes a key.
inline Json fit_summary(const std::string& config, const Json& changes = Json::object(),
                        const Path& folder = source_path("configs/data")) {
  Json merged = Json::parse(config);
  merged.merge_patch(changes);
  return Json::parse(run({.config = merged.dump(), .folder = folder.string()}).summary);
}

// The first row of a summary's list with this estimator and term, and with this value under `key`; or null.
inline Json row_in(const Json& rows, const std::string& estimator, const std::string& term,
                   const std::string& key = "status", const std::string& value = "ok") {
  for (const Json& row : rows) {
    if (row["estimator"] == estimator && row["term"] == term && row[key] == value) return row;
  }
  return nullptr;
}

inline bool has_warning(const Json& summary, const std::string& code) {
  const Json& codes = summary["warning_codes"];
  return std::find(codes.begin(), codes.end(), code) != codes.end();
}

}  // namespace bml::test
