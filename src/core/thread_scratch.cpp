#include "core/thread_scratch.hpp"

#include <map>
#include <mutex>

namespace bml {
namespace {

struct KeptValues {
  std::mutex mutex;
  std::multimap<const void*, std::shared_ptr<void>> by_owner;
};

// It is never destroyed, since threads may end after main() has.
KeptValues& kept_values() {
  static auto* const values = new KeptValues;
  return *values;
}

// Its destructor needs its address, and reads nothing there.
struct ScratchOwner {
  ~ScratchOwner() {
    const std::scoped_lock lock(kept_values().mutex);
    kept_values().by_owner.erase(this);
  }
};

}  // namespace

void* keep_for_thread(std::shared_ptr<void> value) {
  thread_local const ScratchOwner owner;
  const std::scoped_lock lock(kept_values().mutex);
  return kept_values().by_owner.emplace(&owner, std::move(value))->second.get();
}

}  // namespace bml
