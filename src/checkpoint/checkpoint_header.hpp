#pragma once

#include "scenarios/study_input.hpp"
#include "study/parts.hpp"
#include "system/path.hpp"

// checkpoint/study.json, which says what the records beside it are. docs/outputs.md gives its keys.
namespace bml {

// Version 2 ties each record to its scenario's settings, and lets a pair that joins two blocks leave with either.
// Version 3 has the same layout, and marks the corrections that study/earlier_work.hpp lists.
inline constexpr int checkpoint_version = 3;

// Names the release of bml that wrote an older format.
inline std::string release_of_format(int format) { return "bml 0." + std::to_string(format); }

Path checkpoint_header_path(const Path& result_folder);
Path checkpoint_log(const Path& result_folder);

// Describes a folder's saved work, with its scenarios numbered as in the current study.
struct CheckpointHeader {
  int format = checkpoint_version;
  // The version of bml that began the work.
  std::string program_version;
  // A part is a scenario with some of its methods. Parts with saved records come first, then those still to run.
  std::vector<StudyPart> parts;
  bool has_new_parts = false;
  // Whether the saved work may have used other neighbor links than the current ones, so that none can be kept.
  bool has_other_links = false;
};

CheckpointHeader fresh_header(const StudyInput& input);

// Reads the header, and refuses one made under other settings; `remedy` ends that message. Adds a warning if another
// version of bml made it.
CheckpointHeader read_checkpoint_header(const Path& result_folder, const StudyInput& input, std::string_view remedy,
                                        std::vector<Warning>& warnings);

Json header_json(const CheckpointHeader& header, const Json& settings);

Json parts_json(const std::vector<StudyPart>& parts);
std::vector<StudyPart> parts_of_json(const Json& list);

}  // namespace bml
