#pragma once

#include <memory>

namespace bml {

// Keeps a value until this thread ends, and returns it.
void* keep_for_thread(std::shared_ptr<void> value);

// A value of which each thread has its own, for room that it reuses. It stands for `thread_local Value`, whose
// destructor MinGW can run after it has freed the value's memory. Each use passes an empty lambda, whose type tells it
// from others.
template <class Value, class Place>
Value& thread_scratch(Place /*place*/) {
  thread_local Value* own = nullptr;
  if (own == nullptr) own = static_cast<Value*>(keep_for_thread(std::make_shared<Value>()));
  return *own;
}

}  // namespace bml
