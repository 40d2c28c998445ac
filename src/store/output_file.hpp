#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "core/checksum.hpp"
#include "system/file.hpp"

namespace bml {

// Words the system's refusal, and what to do about it.
[[noreturn]] void throw_write_error(const Path& path, std::error_code cause);

// Runs a step that writes to the path, and words the system's refusal.
template <class Step>
auto writing(const Path& path, Step step) {
  try {
    return step();
  } catch (const std::system_error& error) {
    throw_write_error(path, error.code());
  }
}

// Writes through a buffer. Every failure throws, a full disk included.
class OutputFile {
 public:
  using Mode = os::File::Mode;
  explicit OutputFile(Path path, Mode mode = Mode::replace);

  void write(std::string_view bytes);
  // Hands the buffer to the system, where it outlives this process.
  void flush();
  // Returns once the bytes are on the disk.
  void sync();
  void close();
  // The checksum covers only the bytes flushed so far.
  std::string checksum() const { return checksum_.value(); }

 private:
  Path path_;
  os::File file_;
  std::string buffer_;
  RunningChecksum checksum_;
};

// Makes a folder and its parents, and returns whether it is new.
bool create_folder(const Path& path);

// Returns once the folder's directory entries are on the disk.
void sync_folder(const Path& path);

// Writes a temporary file and renames it, so the target is whole or unchanged. A device or pipe is written directly.
void write_whole_file(const Path& path, const std::function<void(OutputFile&)>& write);

}  // namespace bml
