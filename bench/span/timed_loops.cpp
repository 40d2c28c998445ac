// These stand in for all functions of core/parallel.cpp, so the linker leaves that file out.
#include "timed_loops.hpp"

#include <chrono>

#include "core/parallel.hpp"

namespace bml {
namespace {

std::size_t assumed_threads = 1;
constexpr std::chrono::steady_clock::time_point never{};
auto started = never;
// The time of the tasks that are not on the longest chain.
double overlapped_seconds = 0;

}  // namespace

void start_timing(std::size_t threads) {
  assumed_threads = threads;
  started = std::chrono::steady_clock::now();
  overlapped_seconds = 0;
}

WorkAndSpan times_so_far() {
  const double work = std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  return {work, work - overlapped_seconds};
}

void parallel_queue(std::size_t count, std::size_t workers, const std::function<void(std::size_t)>& body) {
  double longest = 0;
  double total = 0;
  for (std::size_t index = 0; index < count; ++index) {
    const double before = times_so_far().span;
    body(index);
    const double own = times_so_far().span - before;
    longest = std::max(longest, own);
    total += own;
  }
  overlapped_seconds += total - std::max(longest, total / static_cast<double>(std::max<std::size_t>(workers, 1)));
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  parallel_queue(count, count, body);
}
std::size_t current_threads() { return assumed_threads; }
std::size_t default_threads() { return current_threads(); }

bool has_chosen_threads() { return true; }
void run_isolated(const std::function<void()>& work) { work(); }
void with_threads(std::size_t /*threads*/, const std::function<void()>& work) { work(); }
void with_loop_check(const std::function<void()>& /*check*/, const std::function<void()>& work) { work(); }

}  // namespace bml
