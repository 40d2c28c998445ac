#include "store/interrupt.hpp"

#include <set>

namespace bml {
namespace {

struct InterruptState {
  std::mutex mutex;
  std::set<Path> scratch_paths;
};

// Never destroyed, since a signal may come while the process exits.
InterruptState& interrupt_state() {
  static auto* const state = new InterruptState;
  return *state;
}

void remove_quietly(const Path& path) {
  std::error_code ignored;
  std::filesystem::remove_all(path, ignored);
}

}  // namespace

std::unique_lock<std::mutex> remove_unfinished_output() {
  std::unique_lock lock = postpone_interrupt();
  for (const Path& path : interrupt_state().scratch_paths) remove_quietly(path);
  return lock;
}

std::unique_lock<std::mutex> postpone_interrupt() { return std::unique_lock(interrupt_state().mutex); }

ScratchPath::ScratchPath(Path path) : path_(std::move(path)) {
  const auto lock = postpone_interrupt();
  interrupt_state().scratch_paths.insert(path_);
}

ScratchPath::~ScratchPath() {
  const auto lock = postpone_interrupt();
  remove_quietly(path_);
  interrupt_state().scratch_paths.erase(path_);
}

}  // namespace bml
