#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

namespace bml {

// A file that is read a part at a time, and read again when needed, so that its text is never held whole. A part is
// the lines that start within a stretch of bytes. Any thread may read.
class StreamedText {
 public:
  static constexpr std::size_t part_bytes = 1U << 18U;

  // Null unless the path is a regular file of several parts.
  static std::unique_ptr<StreamedText> open(const std::filesystem::path& path);

  std::size_t size() const { return size_; }
  std::string bytes(std::size_t begin, std::size_t end) const;
  std::string checksum() const;

  // From the first line that starts at or after `begin` to the end of the part in which that lies, and where that line
  // starts, or 0 if the part's last line is too long. `begin` is above 0. The text lasts until this thread reads again.
  std::pair<std::string_view, std::size_t> lines_from(std::size_t begin) const;
  // The same from the start of a line, and without reading if this thread has just read that part.
  std::string_view from(std::size_t start) const;

 private:
  using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;
  StreamedText(File file, std::filesystem::path path);

  // Refuses a file that has changed since it was opened.
  void read(std::size_t begin, std::size_t end, char* bytes) const;
  std::pair<std::int64_t, std::int64_t> size_and_time() const;

  File file_;
  std::filesystem::path path_;
  // Tells this file's parts from those of others in a thread's buffer.
  std::uint64_t number_;
  std::pair<std::int64_t, std::int64_t> when_opened_;
  std::size_t size_;
};

}  // namespace bml
