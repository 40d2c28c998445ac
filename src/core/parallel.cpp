// All use of oneTBB's loops is here. bench/span links its own version of this file, which times the tasks.
#include "core/parallel.hpp"

#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

namespace bml {

namespace {

// The check of the work that this thread is doing, if it has one.
thread_local const std::function<void()>* loop_check = nullptr;

// Gives a variable another value for as long as this lives.
template <class Value>
class ScopedValue {
 public:
  ScopedValue(Value& variable, Value value) : variable_(variable), outer_(std::exchange(variable, value)) {}
  ScopedValue(const ScopedValue&) = delete;
  ScopedValue& operator=(const ScopedValue&) = delete;
  ~ScopedValue() { variable_ = outer_; }

 private:
  Value& variable_;
  Value outer_;
};

#ifdef BML_PLAIN_THREADS
// ThreadSanitizer cannot see how oneTBB's compiled library orders its tasks, and reports races in every loop. On plain
// threads it sees every order that the loops promise, and no other.
void spread_over_threads(std::size_t count, const std::function<void(std::size_t)>& task) {
  const auto half = [&](std::size_t first) {
    for (std::size_t index = first; index < count; index += 2) task(index);
  };
  const std::jthread other([&, threads = current_threads()] { with_threads(threads, [&] { half(1); }); });
  half(0);
}

thread_local std::size_t plain_threads = 2;
#else
template <class Task>
void spread_over_threads(std::size_t count, Task task) {
  tbb::parallel_for(std::size_t{0}, count, task);
}

thread_local bool is_in_own_arena = false;
#endif

// Keeps exceptions out of TBB, whose cancellation would let nested loops return with their work half done.
class FirstFailure {
 public:
  void attempt(const std::function<void(std::size_t)>& body, std::size_t index) {
    if (index > index_.load(std::memory_order_relaxed)) return;
    try {
      const ScopedValue scope(loop_check, check_);
      if (check_ != nullptr) (*check_)();
      body(index);
    } catch (...) {
      const std::scoped_lock lock(mutex_);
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
  const std::function<void()>* check_ = loop_check;
  std::exception_ptr failure_;
  std::mutex mutex_;
};

}  // namespace

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  if (count <= 1 || current_threads() == 1) {
    for (std::size_t index = 0; index < count; ++index) {
      if (loop_check != nullptr) (*loop_check)();
      body(index);
    }
    return;
  }
  FirstFailure failure;
  spread_over_threads(count, [&](std::size_t index) { failure.attempt(body, index); });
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

#ifdef BML_PLAIN_THREADS
void run_isolated(const std::function<void()>& work) { work(); }

void with_threads(std::size_t threads, const std::function<void()>& work) {
  const std::size_t before = std::exchange(plain_threads, threads);
  work();
  plain_threads = before;
}

std::size_t current_threads() { return plain_threads; }

bool has_chosen_threads() { return true; }
#else
void run_isolated(const std::function<void()>& work) { tbb::this_task_arena::isolate(work); }

void with_threads(std::size_t threads, const std::function<void()>& work) {
  // oneTBB would print a warning if asked for more.
  const std::size_t allowed = tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
  tbb::task_arena(static_cast<int>(std::min(threads, allowed))).execute([&] {
    const ScopedValue scope(is_in_own_arena, true);
    work();
  });
}

std::size_t current_threads() { return tbb::this_task_arena::max_concurrency(); }

bool has_chosen_threads() {
  return is_in_own_arena || tbb::this_task_arena::max_concurrency() != tbb::info::default_concurrency();
}
#endif

void with_process_threads(std::size_t threads, const std::function<void()>& work) {
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  with_threads(threads, work);
}

void with_loop_check(const std::function<void()>& check, const std::function<void()>& work) {
  const ScopedValue scope(loop_check, check ? &check : nullptr);
  work();
}

}  // namespace bml
