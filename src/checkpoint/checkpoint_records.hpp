#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "checkpoint/checkpoint_header.hpp"

// The log of a study's finished work. docs/outputs.md gives the layout of a record.
namespace bml {

struct LogState {
  // Where the last sound record ends. Anything after it was cut short by a crash.
  std::size_t end = 0;
  // Bytes before that which belong to no sound record.
  std::size_t damaged_bytes = 0;
  // Sound records that were made under other settings.
  std::size_t foreign_records = 0;
};

// Writes and reads the records of one study. To them, each of its parts is a scenario.
class RecordFormat {
 public:
  // Under version 1, records without a tag are read too.
  explicit RecordFormat(const std::vector<StudyPart>& parts, int version = checkpoint_version);

  std::string record(std::size_t scenario, const ScenarioFacts& facts) const;
  std::string record(std::size_t scenario, std::size_t number, const Replication& replication) const;

  // Passes on every sound record of this study.
  LogState read(std::string_view log, const StudyObserver& reader) const;

 private:
  bool pass_on(std::string_view payload, const StudyObserver& reader) const;

  std::vector<StudyPart> parts_;
  std::map<std::size_t, std::size_t> position_of_number_;
  int version_;
};

// A reader that keeps what `results` has room for. A study that now asks for fewer replications than were saved leaves
// the rest in the log.
StudyObserver loader_into(std::vector<ScenarioResults>& results);

}  // namespace bml
