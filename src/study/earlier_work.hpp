#pragma once

#include "study/work_queue.hpp"

// Results that earlier releases saved, known by the format version of their checkpoint.
//
// Version 1 gave half of a pair that joins two blocks to each, which made intervals too short. It also misread some
// files, drew very smooth lattice fields in another way, and stored a lack of memory as unusable data.
//
// Version 2 had another grid for `tuned`, another rule for `adaptive` and another within-between test, and it held
// absorbed effects fixed when a block was deleted. It took the delta method for all functions and under instruments,
// made no allowance for terms that rest on a few places, had `scpc` unconditional, gave impacts by term, and cut absent
// rows from W.
namespace bml {

// Whether a correction since that format changes the scenario's results, by its methods and tests.
bool is_outdated(const Scenario& scenario, int format);

// Clears the results that must be done again, and returns which scenarios keep theirs. Under format 1, one replication
// of each such scenario has been run again for each of the shards, and came out the same.
std::vector<bool> clear_outdated_results(std::span<const Scenario> scenarios, std::vector<ScenarioResults>& results,
                                         int format, std::size_t shards = 1);

// Whether its data could be analyzed.
bool is_usable(const Replication& replication);

// Whether a replication of a scenario that keeps its results is kept.
bool is_kept_from(int format, const Replication& replication);

}  // namespace bml
