#pragma once

#include <cstddef>

// Tells what many cores could gain, on a machine that lacks them. This program's loops run their tasks one by one, cut
// as for many threads, and time them.
namespace bml {

// In seconds, the work is the time of all tasks, and the span that of the longest chain that must wait for each other.
struct WorkAndSpan {
  double work = 0;
  double span = 0;
};

// Sets the clocks to 0, and has the loops cut their tasks as for so many threads.
void start_timing(std::size_t threads);
WorkAndSpan times_so_far();

}  // namespace bml
