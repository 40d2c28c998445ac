#pragma once

#include <chrono>
#include <string>
#include <string_view>

namespace bml {

// One line on standard error. It appears only on a terminal, and only once the work has taken half a second.
class ProgressBar {
 public:
  explicit ProgressBar(bool quiet);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { clear(); }

  bool is_enabled() const { return enabled_; }
  void update(std::string_view stage, std::size_t done, std::size_t total);
  void clear();

 private:
  using Clock = std::chrono::steady_clock;

  bool enabled_;
  bool visible_ = false;
  std::string stage_;
  Clock::time_point stage_start_;
  // A resumed study starts part of the way along.
  std::size_t done_at_start_ = 0;
  Clock::time_point next_draw_;
};

}  // namespace bml
