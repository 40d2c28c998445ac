#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "config/json.hpp"
#include "study/ledger.hpp"

// The log of a study's finished work. docs/outputs.md gives the layout of a record.
namespace bml {

// Version 2 ties each record to its scenario's settings, and lets a pair that joins two blocks leave with either.
inline constexpr int checkpoint_version = 2;

struct LogState {
  // Where the last sound record ends. Anything after it was cut short by a crash.
  std::size_t end = 0;
  // Bytes before that which belong to no sound record.
  std::size_t damaged_bytes = 0;
  // Sound records that were made under other settings.
  std::size_t foreign_records = 0;
};

// Writes and reads the records of one study.
class RecordFormat {
 public:
  // Under version 1, records without a checksum of their settings are read too.
  explicit RecordFormat(const Json& scenario_settings, int version = checkpoint_version);

  int version() const { return version_; }

  std::string record(std::size_t scenario, const ScenarioFacts& facts) const;
  std::string record(std::size_t scenario, std::size_t number, const Replication& replication) const;

  // Passes on every sound record of this study.
  LogState read(std::string_view log, const StudyObserver& reader) const;

 private:
  bool pass_on(std::string_view payload, const StudyObserver& reader) const;

  std::vector<std::uint64_t> settings_checksums_;
  int version_;
};

// A reader that keeps what `results` has room for. A study that now asks for fewer replications than were saved leaves
// the rest in the log.
StudyObserver loader_into(std::vector<ScenarioResults>& results);

}  // namespace bml
