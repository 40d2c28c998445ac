#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "system/file.hpp"

namespace bml {

class Inputs;

// The UTF-8 text of a table. It is held in memory, or read from its file in parts, so that the file may be larger than
// memory. Any thread may read it; a returned view is valid until that thread's next read.
class Text {
 public:
  // Each parallel task takes the lines that start within one part of this size.
  static constexpr std::size_t part_bytes = 1U << 18U;

  explicit Text(std::string decoded) : held_(std::move(decoded)), size_(held_.size()) {}
  // Opens a large, plain UTF-8 file for reading in parts, and records its checksum. Returns nothing for any other.
  static std::optional<Text> left_in(const Path& path, Inputs& inputs);

  std::size_t size() const { return size_; }
  // Returns at least `least` bytes from `begin` on, or all that are left.
  std::string_view from(std::size_t begin, std::size_t least) const;
  // Gives the bytes from `begin` to the end of the line that holds the byte before `stop`.
  std::string_view lines(std::size_t begin, std::size_t stop) const;
  // Finds the first line that starts at `begin` or after it, and before `stop`. Gives `stop` if none does.
  std::size_t first_line_start(std::size_t begin, std::size_t stop) const;
  // Loads the whole file into memory, for a caller that needs random access.
  void hold();

 private:
  // Refuses a file that has changed since it was opened.
  void read(std::size_t begin, std::size_t count, char* bytes) const;
  std::pair<std::uintmax_t, std::filesystem::file_time_type> size_and_time() const;
  bool is_plain() const;
  std::string checksum() const;

  std::string held_;
  std::size_t size_;
  std::shared_ptr<const os::File> file_;
  Path path_;
  std::pair<std::uintmax_t, std::filesystem::file_time_type> when_opened_;
  // The length of the byte order mark before the text, if there is one.
  std::size_t skipped_ = 0;
  // Identifies this file, so that a thread knows which file its buffer holds.
  std::uint64_t number_ = 0;
};

}  // namespace bml
