#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include "system/path.hpp"

// Each of these throws std::system_error if the system refuses.
namespace bml::os {

// An open file, which other programs may still rename or remove.
class File {
 public:
  enum class Mode : std::uint8_t { read, replace, append };

  File(const Path& path, Mode mode);
  File(File&& other) noexcept : handle_(std::exchange(other.handle_, closed)) {}
  File& operator=(File&&) = delete;
  ~File();

  // Opens a file that no one else can lock until it is closed, or gives none if another holds it. Where a file system
  // has no locks, it is opened all the same.
  static std::optional<File> locked(const Path& path);

  // These fill the room unless the file ends first, and return the bytes read. Use only one of them on a file. Threads
  // may call the second together.
  std::size_t read(std::span<char> room);
  std::size_t read_at(std::uint64_t offset, std::span<char> room) const;

  void write(std::string_view bytes);
  // Returns once the bytes are on the disk.
  void sync();
  // A network file system may report a failed write only here.
  void close();

 private:
  static constexpr std::intptr_t closed = -1;
  explicit File(std::intptr_t handle) : handle_(handle) {}

  std::intptr_t handle_;
};

// Whether a write failed for a full disk, a quota or a limit on the size of files.
bool is_out_of_room(std::error_code cause);

// Returns once the names in a folder are on the disk, where the system can tell.
void sync_names(const Path& folder);

// Makes a folder for this user alone, whose path is the given one and a few more letters.
Path make_private_folder(const Path& start);

}  // namespace bml::os
