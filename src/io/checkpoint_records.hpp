#pragma once

#include <string>
#include <vector>

#include "study/ledger.hpp"

// The log of a study's finished work. docs/outputs.md gives the layout of a record.
namespace bml {

std::string facts_record(std::size_t scenario, const ScenarioFacts& facts);
std::string replication_record(std::size_t scenario, std::size_t number, const Replication& replication);

struct LogState {
  // Where the last sound record ends. Anything after it was cut short by a crash.
  std::size_t end = 0;
  // Bytes before that which belong to no sound record.
  std::size_t damaged_bytes = 0;
};

// Hands in every sound record.
LogState read_records(std::string_view log, WorkDesk& desk);

// Keeps every sound record that `results` has room for.
LogState load_records(std::string_view log, std::vector<ScenarioResults>& results);

}  // namespace bml
