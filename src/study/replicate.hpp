#pragma once

#include <functional>
#include <span>

#include "study/replication_setup.hpp"

namespace bml {

// Draws and analyzes these replications, and hands each over as it ends. Where the setup varies, give one at a time.
// Data that cannot be analyzed is a failure of every method; it is never redrawn.
void replicate(const Scenario& scenario, const ReplicationSetup& base, std::span<const std::size_t> numbers,
               const std::function<void(std::size_t, Replication)>& deliver, UserWork* user = nullptr);

}  // namespace bml
