#pragma once

#include <cstddef>
#include <mutex>
#include <string_view>

#include "bml/options.hpp"

namespace bml {

// Counts one stage's work from many threads, and tells the callback.
class Progress {
 public:
  Progress(const ProgressCallback& callback, std::string_view stage, std::size_t total = 0)
      : callback_(callback), stage_(stage), total_(total) {
    advance(0);
  }

  void advance(std::size_t steps) {
    if (!callback_) return;
    const std::scoped_lock lock(mutex_);
    done_ += steps;
    callback_(stage_, done_, total_);
  }

 private:
  const ProgressCallback& callback_;
  std::string_view stage_;
  std::size_t total_;
  std::size_t done_ = 0;
  std::mutex mutex_;
};

// Starts a stage whose work is not counted.
inline void announce(const ProgressCallback& callback, std::string_view stage) {
  if (callback) callback(stage, 0, 0);
}

}  // namespace bml
