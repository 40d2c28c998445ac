#include "core/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

namespace bml {

namespace {

// Keeps exceptions out of TBB, whose cancellation would let nested loops return with their work half done.
class FirstFailure {
 public:
  void attempt(const std::function<void(std::size_t)>& body, std::size_t index) {
    if (index > index_.load(std::memory_order_relaxed)) return;
    try {
      body(index);
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (index > index_) return;
      index_ = index;
      failure_ = std::current_exception();
    }
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::atomic<std::size_t> index_ = ~std::size_t{0};
  std::exception_ptr failure_;
  std::mutex mutex_;
};

}  // namespace

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  if (count <= 1 || current_threads() == 1) {
    for (std::size_t index = 0; index < count; ++index) body(index);
    return;
  }
  FirstFailure failure;
  tbb::parallel_for(std::size_t{0}, count, [&](std::size_t index) { failure.attempt(body, index); });
  failure.rethrow();
}

void parallel_queue(std::size_t count, std::size_t workers, const std::function<void(std::size_t)>& body) {
  std::atomic<std::size_t> next = 0;
  FirstFailure failure;
  parallel_for(std::min(count, workers), [&](std::size_t /*worker*/) {
    for (std::size_t index = next++; index < count; index = next++) failure.attempt(body, index);
  });
  failure.rethrow();
}

void in_parallel(std::initializer_list<std::function<void()>> jobs) {
  parallel_queue(jobs.size(), current_threads(), [&](std::size_t index) { jobs.begin()[index](); });
}

std::size_t workers_within_memory(double bytes_each, double budget_bytes) {
  return static_cast<std::size_t>(std::clamp(budget_bytes / bytes_each, 1.0, static_cast<double>(current_threads())));
}

void run_isolated(const std::function<void()>& work) { tbb::this_task_arena::isolate(work); }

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
