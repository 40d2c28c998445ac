#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "bml/error.hpp"

namespace bml {

// The cores that its control groups allow this process, rounded up, or infinity. /proc and /sys are read under `root`.
double core_quota(const std::string& root = "");

// The cores that this process may use, under its affinity mask and its container's quota.
// Where so many processes share the machine, it takes no more than its part.
std::size_t available_cores(std::size_t processes);

// So many threads, or as many as this process can start and has the address space for. oneTBB ends the process if it
// cannot start one.
std::size_t possible_threads(std::size_t wanted);

// The bytes that this process may use: the least of the machine's, its container's and its own limit.
double available_memory();

// A refusal that depends on the machine, and so must never become a result.
class MemoryShortage : public InputError {
 public:
  using InputError::InputError;
};

// Refuses work that cannot fit in memory, before it allocates.
void require_memory(double bytes, std::string_view work, std::string_view advice);

}  // namespace bml
