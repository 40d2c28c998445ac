#pragma once

#include "study/work_queue.hpp"

// Results that bml 0.1 saved. It gave half of a pair that joins two blocks to each, which made intervals too short. It
// also misread some files, drew very smooth lattice fields in another way, and stored a lack of memory as unusable
// data.
namespace bml {

// Whether any of the scenario's methods or tests deletes or redraws blocks of pairs.
bool resamples_pairs_by_block(const Scenario& scenario);

// Clears the results that must be done again, and returns which scenarios keep theirs. One replication of each such
// scenario has been run again for each of the shards, and came out the same.
std::vector<bool> clear_outdated_results(std::span<const Scenario> scenarios, std::vector<ScenarioResults>& results,
                                         std::size_t shards = 1);

// Whether a replication of such a scenario is kept.
bool is_usable(const Replication& replication);

}  // namespace bml
