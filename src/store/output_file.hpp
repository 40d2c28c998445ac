#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "core/checksum.hpp"

namespace bml {

// Throws for a failed system call, with errno's reason and what to do about it.
[[noreturn]] void throw_write_error(const std::filesystem::path& path);

// Owns the file descriptor of an open file or folder.
class Descriptor {
 public:
  Descriptor(const std::filesystem::path& path, int flags);
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor();
  int number() const { return number_; }
  // Whether it closed without an error. A network file system may report a failed write only here.
  bool close();

 private:
  int number_;
};

// Writes through a buffer. Every failure throws, a full disk included.
class OutputFile {
 public:
  enum class Mode { replace, append };
  explicit OutputFile(std::filesystem::path path, Mode mode = Mode::replace);

  void write(std::string_view bytes);
  // Hands the buffer to the system, where it outlives this process.
  void flush();
  // Returns once the bytes are on the disk.
  void sync();
  void close();
  // The checksum covers only the bytes flushed so far.
  std::string checksum() const { return checksum_.value(); }

 private:
  std::filesystem::path path_;
  Descriptor file_;
  std::string buffer_;
  RunningChecksum checksum_;
};

// Makes a folder and its parents, and returns whether it is new.
bool create_folder(const std::filesystem::path& path);

// Returns once the folder's directory entries are on the disk.
void sync_folder(const std::filesystem::path& path);

// Writes a temporary file and renames it, so the target is whole or unchanged. A device or pipe is written directly.
void write_whole_file(const std::filesystem::path& path, const std::function<void(OutputFile&)>& write);

}  // namespace bml
