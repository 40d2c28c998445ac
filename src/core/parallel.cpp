#include "core/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

namespace bml {

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  if (count <= 1 || current_threads() == 1) {
    for (std::size_t index = 0; index < count; ++index) body(index);
    return;
  }
  // Exceptions stay out of TBB, whose cancellation would let nested loops return with their work half done.
  std::atomic<std::size_t> first_failure = count;
  std::exception_ptr failure;
  std::mutex mutex;
  const auto guarded = [&](std::size_t index) {
    if (index > first_failure.load(std::memory_order_relaxed)) return;
    try {
      body(index);
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (index < first_failure) {
        first_failure = index;
        failure = std::current_exception();
      }
    }
  };
  tbb::parallel_for(std::size_t{0}, count, guarded);
  if (failure) std::rethrow_exception(failure);
}

void parallel_chunks(std::size_t count, std::size_t chunk_size, const std::function<void(Chunk)>& body) {
  parallel_for(chunk_count(count, chunk_size), [&](std::size_t index) {
    body({index, index * chunk_size, std::min(count, (index + 1) * chunk_size)});
  });
}

void with_threads(std::size_t threads, const std::function<void()>& work) {
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(static_cast<int>(threads)).execute(work);
}

std::size_t current_threads() { return tbb::this_task_arena::max_concurrency(); }

}  // namespace bml
