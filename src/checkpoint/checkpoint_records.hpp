#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "checkpoint/checkpoint_header.hpp"

// The log of a study's finished work. docs/outputs.md gives the layout of a record.
namespace bml {

struct LogState {
  // The offset at which the last intact record ends. Anything after it was cut short by a crash.
  std::size_t end = 0;
  // The number of bytes before `end` that belong to no intact record.
  std::size_t damaged_bytes = 0;
  // The number of intact records that were made under other settings.
  std::size_t foreign_records = 0;
};

// Encodes and decodes the records of one study. Here `scenario` is an index into the study's parts.
class RecordFormat {
 public:
  // Under version 1, records without a tag (the hash of their settings) are read too.
  explicit RecordFormat(const std::vector<StudyPart>& parts, int version = checkpoint_version);

  std::string record(std::size_t scenario, const ScenarioFacts& facts) const;
  std::string record(std::size_t scenario, std::size_t number, const Replication& replication) const;

  // Passes every intact record of this study to `reader`.
  LogState read(std::string_view log, const StudyObserver& reader) const;

 private:
  bool pass_on(std::string_view payload, const StudyObserver& reader) const;

  std::vector<StudyPart> parts_;
  std::map<std::size_t, std::size_t> position_of_number_;
  int version_;
};

// Returns an observer that stores records in `results`. Replications beyond the number that the study now asks for are
// skipped, and stay in the log.
StudyObserver loader_into(std::vector<ScenarioResults>& results);

}  // namespace bml
