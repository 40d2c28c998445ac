#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <initializer_list>
#include <numeric>
#include <vector>

#include "core/machine.hpp"

namespace bml {

std::size_t current_threads();
// The threads of a caller who has chosen none.
std::size_t default_threads();

// Calls body(0), ..., body(count - 1) in parallel. Callers store by index and reduce in index order, which keeps
// results the same on any number of threads. If several calls throw, the lowest index's exception wins.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

struct Chunk {
  std::size_t index;
  std::size_t begin;
  std::size_t end;
};

inline std::size_t chunk_count(std::size_t count, std::size_t chunk_size) {
  return (count + chunk_size - 1) / chunk_size;
}

// The same over runs of `chunk_size` indices, cut without regard to the number of threads.
inline void parallel_chunks(std::size_t count, std::size_t chunk_size, const std::function<void(Chunk)>& body) {
  parallel_for(chunk_count(count, chunk_size), [&](std::size_t index) {
    body({index, index * chunk_size, std::min(count, (index + 1) * chunk_size)});
  });
}

// For bodies so cheap that they must be inlined.
template <class Body>
void parallel_each(std::size_t count, Body body) {
  parallel_chunks(count, 16384, [&](Chunk chunk) {
    for (std::size_t index = chunk.begin; index < chunk.end; ++index) body(index);
  });
}

inline std::size_t part_size(std::size_t count) { return std::max<std::size_t>(16384, chunk_count(count, 64)); }

// What `of_chunk` gives for each chunk of that size, of which there are at most 64.
template <class OfChunk>
auto parallel_parts(std::size_t count, OfChunk of_chunk) {
  const std::size_t chunk_size = part_size(count);
  std::vector<decltype(of_chunk(Chunk{}))> parts(chunk_count(count, chunk_size));
  parallel_chunks(count, chunk_size, [&](Chunk chunk) { parts[chunk.index] = of_chunk(chunk); });
  return parts;
}

// How many of 0, ..., count - 1 pass a test.
template <class Test>
std::size_t parallel_count(std::size_t count, Test passes) {
  const auto count_in = [&](Chunk chunk) {
    std::size_t found = 0;
    for (std::size_t index = chunk.begin; index < chunk.end; ++index) found += passes(index) ? 1 : 0;
    return found;
  };
  const std::vector<std::size_t> parts = parallel_parts(count, count_in);
  return std::accumulate(parts.begin(), parts.end(), std::size_t{0});
}

// A loop of long or large jobs: they start in index order, and at most `workers` run at a time.
void parallel_queue(std::size_t count, std::size_t workers, const std::function<void(std::size_t)>& body);

// The same for jobs that differ.
inline void in_parallel(std::initializer_list<std::function<void()>> jobs) {
  parallel_queue(jobs.size(), current_threads(), [&](std::size_t index) { jobs.begin()[index](); });
}

// The number of threads, or fewer if jobs of this size would not fit in memory, or in a part of it.
inline std::size_t workers_within_memory(double bytes_each, double budget_bytes = available_memory()) {
  return static_cast<std::size_t>(std::clamp(budget_bytes / bytes_each, 1.0, static_cast<double>(current_threads())));
}

// For work under a lock: while it waits for its own loops, its thread takes up no other task that might need the lock.
void run_isolated(const std::function<void()>& work);

// Whether the caller has chosen the number of threads, by with_threads() or by an arena that is not of the default
// size.
bool has_chosen_threads();
// Runs `work` on at most so many threads, its caller's among them. Nothing changes for the rest of the process.
void with_threads(std::size_t threads, const std::function<void()>& work);
// The same with exactly so many, even more than there are cores. That sets oneTBB's limit for the whole process.
void with_process_threads(std::size_t threads, const std::function<void()>& work);

// Runs `work`, and has every loop within it call `check` before each task, on that task's thread. To stop the work,
// `check` throws.
void with_loop_check(const std::function<void()>& check, const std::function<void()>& work);

}  // namespace bml
