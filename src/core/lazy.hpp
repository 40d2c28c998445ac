#pragma once

#include <map>
#include <memory>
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
    const std::scoped_lock lock(mutex_);
    if (!value_) run_isolated([&] { value_.emplace(compute()); });
    return *value_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::optional<Value> value_;
};

// Lazy values that their users define, so that the owner need not know of them. A value is known by the place in the
// code that asks for it, since each lambda has a type of its own, and by a number.
class LazyValues {
 public:
  template <class Compute>
  const auto& get(Compute compute, std::size_t number = 0) const {
    using Slot = Lazy<decltype(compute())>;
    // Only its address is used.
    static char place = 0;
    std::unique_lock lock(mutex_);
    std::shared_ptr<void>& slot = slots_[{&place, number}];
    if (!slot) slot = std::make_shared<Slot>();
    const Slot& value = *static_cast<Slot*>(slot.get());
    lock.unlock();
    return value.get(compute);
  }

 private:
  mutable std::mutex mutex_;
  mutable std::map<std::pair<const char*, std::size_t>, std::shared_ptr<void>> slots_;
};

}  // namespace bml
