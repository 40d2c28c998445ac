#pragma once

#include <filesystem>
#include <mutex>

namespace bml {

// Ends the process with status 130 as soon as SIGINT comes, or 143 for SIGTERM, whatever the other threads are doing.
// That is safe because results appear only by renaming. Call it before any other thread starts.
void exit_on_interrupt();

// Delays any interrupt until the returned lock is released, for a step that must not stop halfway.
std::unique_lock<std::mutex> postpone_interrupt();

// A path for unfinished output. It is removed at the end of its scope, or on an interrupt.
class ScratchPath {
 public:
  explicit ScratchPath(std::filesystem::path path);
  ScratchPath(const ScratchPath&) = delete;
  ScratchPath& operator=(const ScratchPath&) = delete;
  ~ScratchPath();
  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace bml
