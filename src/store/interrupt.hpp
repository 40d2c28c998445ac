#pragma once

#include <mutex>

#include "system/path.hpp"

namespace bml {

// Prepares to end the process, whatever the other threads are doing. That is safe because results appear only by
// renaming. End it while the returned lock is held.
std::unique_lock<std::mutex> remove_unfinished_output();

// Delays any interrupt until the returned lock is released, for a step that must not stop halfway.
std::unique_lock<std::mutex> postpone_interrupt();

// A path for unfinished output. It is removed at the end of its scope, or on an interrupt.
class ScratchPath {
 public:
  explicit ScratchPath(Path path);
  ScratchPath(const ScratchPath&) = delete;
  ScratchPath& operator=(const ScratchPath&) = delete;
  ~ScratchPath();
  const Path& path() const { return path_; }

 private:
  Path path_;
};

}  // namespace bml
