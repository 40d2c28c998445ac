#pragma once

#include <cstddef>
#include <functional>

namespace bml {

// Tells what many cores could gain, on a machine that lacks them. While a meter lives, its thread's loops run their
// tasks one by one, cut as for so many threads, and time them.
class SpanMeter {
 public:
  // In seconds: of all tasks, and of the longest chain of tasks that must wait for each other.
  struct Times {
    double work = 0;
    double span = 0;
  };

  explicit SpanMeter(std::size_t threads);
  SpanMeter(const SpanMeter&) = delete;
  SpanMeter& operator=(const SpanMeter&) = delete;
  ~SpanMeter();

  // That of this thread, or null.
  static SpanMeter* active();

  std::size_t threads() const { return threads_; }
  // Since it was made. Call it outside any loop.
  Times times() const;
  // A loop of which at most `workers` tasks may run at once.
  void run_loop(std::size_t count, std::size_t workers, const std::function<void(std::size_t)>& body);

 private:
  std::size_t threads_;
  double started_;
  // The time of tasks that are not on the longest chain.
  double saved_ = 0;
};

}  // namespace bml
