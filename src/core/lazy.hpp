#pragma once

#include <mutex>
#include <optional>

#include "core/parallel.hpp"

namespace bml {

// A value that the first thread to need it computes, while any others wait.
template <class Value>
class Lazy {
 public:
  template <class Compute>
  const Value& get(Compute compute) const {
    const std::lock_guard lock(mutex_);
    if (!value_) run_isolated([&] { value_.emplace(compute()); });
    return *value_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::optional<Value> value_;
};

}  // namespace bml
