#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

namespace bml {

class Inputs;

// The UTF-8 text of a table. It is held in memory, or left in its file and read a part at a time, so that a file may be
// larger than the memory. Any thread may read it, and what it gets lasts until that thread reads again.
class Text {
 public:
  // Parallel tasks each take the lines that start within so many bytes.
  static constexpr std::size_t part_bytes = 1U << 18U;

  explicit Text(std::string decoded) : held_(std::move(decoded)), size_(held_.size()) {}
  // Gives nothing for a small file, or for one that must first be unpacked or decoded. Records the file's checksum.
  static std::optional<Text> left_in(const std::filesystem::path& path, Inputs& inputs);

  std::size_t size() const { return size_; }
  // Gives at least so many bytes from `begin` on, or all that are left.
  std::string_view from(std::size_t begin, std::size_t least) const;
  // Gives the bytes from `begin` to the end of the line that holds the byte before `stop`.
  std::string_view lines(std::size_t begin, std::size_t stop) const;
  // Finds the first line that starts at `begin` or after it, and before `stop`. Gives `stop` if none does.
  std::size_t first_line_start(std::size_t begin, std::size_t stop) const;
  // Reads all of a file into memory, for a caller that will jump about in it.
  void hold();

 private:
  // Refuses a file that has changed since it was opened.
  void read(std::size_t begin, std::size_t count, char* bytes) const;
  std::pair<std::uintmax_t, std::filesystem::file_time_type> size_and_time() const;
  bool is_plain() const;
  std::string checksum() const;

  std::string held_;
  std::size_t size_;
  std::shared_ptr<std::FILE> file_;
  std::filesystem::path path_;
  std::pair<std::uintmax_t, std::filesystem::file_time_type> when_opened_;
  // The bytes of a byte order mark, which come before the text.
  std::size_t skipped_ = 0;
  // This tells the file's parts from those of others in a thread's buffer.
  std::uint64_t number_ = 0;
};

}  // namespace bml
