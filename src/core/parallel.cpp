// All use of oneTBB's loops is here. bench/span links its own version of this file, which times the tasks.
#include "core/parallel.hpp"

#include <atomic>
#include <exception>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

#ifndef BML_PLAIN_THREADS
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#endif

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
// Where oneTBB cannot be had, each loop starts its own threads, while its team has places left. ThreadSanitizer needs
// this too: it cannot see how oneTBB's compiled library orders its tasks. The counters are relaxed, so that it sees
// every order that the loops promise, and no other.
class Team {
 public:
  explicit Team(std::size_t size) : size_(size), places_(static_cast<std::ptrdiff_t>(size) - 1) {}
  std::size_t size() const { return size_; }
  void add_places(std::ptrdiff_t count) { places_.fetch_add(count, std::memory_order_relaxed); }
  bool take_place() {
    std::ptrdiff_t seen = places_.load(std::memory_order_relaxed);
    return seen > 0 && places_.compare_exchange_strong(seen, seen - 1, std::memory_order_relaxed);
  }

 private:
  std::size_t size_;
  std::atomic<std::ptrdiff_t> places_;
};

thread_local Team* chosen_team = nullptr;
std::atomic<std::size_t> process_limit = 0;

Team& current_team() {
  static Team usual(default_threads());
  return chosen_team != nullptr ? *chosen_team : usual;
}

void spread_over_threads(std::size_t count, const std::function<void(std::size_t)>& task) {
  Team& team = current_team();
  std::atomic<std::size_t> next = 0;
  const auto take_index = [&] { return next.fetch_add(1, std::memory_order_relaxed); };
  const auto help = [&, chosen = chosen_team] {
    chosen_team = chosen;
    for (std::size_t index = take_index(); index < count; index = take_index()) task(index);
    team.add_places(1);
  };
  std::vector<std::thread> helpers;
  helpers.reserve(team.size());
  for (std::size_t index = take_index(); index < count; index = take_index()) {
    try {
      while (helpers.size() + 1 < std::min(count - index, team.size()) && team.take_place()) helpers.emplace_back(help);
    } catch (const std::system_error&) {
      // The system has no more threads, so the team goes on with one fewer.
    }
    task(index);
  }
  // Another thread may have this one's place while it waits.
  team.add_places(1);
  for (std::thread& helper : helpers) helper.join();
  team.add_places(-1);
}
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
  Team team(std::min(threads, process_limit > 0 ? process_limit.load() : default_threads()));
  const ScopedValue scope(chosen_team, &team);
  work();
}

void with_process_threads(std::size_t threads, const std::function<void()>& work) {
  const auto restore = [before = process_limit.exchange(threads)](std::atomic<std::size_t>* limit) { *limit = before; };
  const std::unique_ptr<std::atomic<std::size_t>, decltype(restore)> scope(&process_limit, restore);
  with_threads(threads, work);
}

std::size_t current_threads() { return current_team().size(); }

std::size_t default_threads() { return std::max(1U, std::thread::hardware_concurrency()); }

bool has_chosen_threads() { return chosen_team != nullptr; }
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

std::size_t default_threads() { return tbb::task_arena().max_concurrency(); }

bool has_chosen_threads() { return is_in_own_arena || current_threads() != default_threads(); }

void with_process_threads(std::size_t threads, const std::function<void()>& work) {
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  with_threads(threads, work);
}
#endif

void with_loop_check(const std::function<void()>& check, const std::function<void()>& work) {
  const ScopedValue scope(loop_check, check ? &check : nullptr);
  work();
}

}  // namespace bml
