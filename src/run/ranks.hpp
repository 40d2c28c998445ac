#pragma once

#include <functional>
#include <memory>

#include "scenarios/study_input.hpp"
#include "study/cluster.hpp"
#include "study/parts.hpp"

// A study under mpirun. Rank 0 keeps the queue and the files, and works like the others, which ask it for more as they
// come free.
namespace bml {

// Null, and no MPI loaded, unless this process is one of several ranks. Those with the same --shard, or with none, form
// a cluster. Ranks that can only have shards of their own need no MPI.
std::unique_ptr<Cluster> join_cluster(const std::string& shard_text);

// How many ranks share this machine.
std::size_t ranks_on_this_machine();

// For rank 0: serves the other ranks until all have finished, while it runs its own part.
void lead_ranks(Cluster& cluster, const StudyInput& input, const std::vector<StudyPart>& parts, LocalQueue& queue);

// For the others. They read the inputs only once rank 0 has, so that a bad config is reported once.
void follow_rank_zero(Cluster& cluster, const std::function<StudyInput()>& read_input);

}  // namespace bml
