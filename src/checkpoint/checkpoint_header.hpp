#pragma once

#include <filesystem>

#include "prepare/study_input.hpp"
#include "study/parts.hpp"

// checkpoint/study.json, which says what the records beside it are. docs/outputs.md gives its keys.
namespace bml {

// Version 2 ties each record to its scenario's settings, and lets a pair that joins two blocks leave with either.
// Version 3 has the same layout, and marks the corrections that study/earlier_work.hpp lists.
inline constexpr int checkpoint_version = 3;

// The release that wrote an earlier format.
inline std::string release_of_format(int format) { return "bml 0." + std::to_string(format); }

std::filesystem::path checkpoint_header_path(const std::filesystem::path& result_folder);
std::filesystem::path checkpoint_log(const std::filesystem::path& result_folder);

// The saved work of a folder, in the terms of the study as it is now.
struct CheckpointHeader {
  int format = checkpoint_version;
  // Of bml, when the work began.
  std::string program_version;
  // The parts that have records, and then those that the study still needs.
  std::vector<StudyPart> parts;
  bool has_new_parts = false;
  // Whether the work was done on links that may not be today's, so that none of it can be kept.
  bool has_other_links = false;
};

// For a study without saved work.
CheckpointHeader fresh_header(const StudyInput& input);

// Refuses a header that was made under other settings, with `remedy` as the last way out. Adds a warning if another
// version of bml made it.
CheckpointHeader read_checkpoint_header(const std::filesystem::path& result_folder, const StudyInput& input,
                                        std::string_view remedy, std::vector<Warning>& warnings);

Json header_json(const CheckpointHeader& header, const Json& settings);

Json parts_json(const std::vector<StudyPart>& parts);
std::vector<StudyPart> parts_of_json(const Json& list);

}  // namespace bml
