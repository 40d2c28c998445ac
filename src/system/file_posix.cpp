#ifndef _WIN32
#include <cerrno>
#include <cstdlib>
#include <system_error>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "system/file.hpp"

namespace bml::os {
namespace {

[[noreturn]] void throw_errno() { throw std::system_error(errno, std::generic_category()); }

int open_or_throw(const Path& path, int flags) {
  const int descriptor = open(path.c_str(), flags | O_CLOEXEC, 0666);
  if (descriptor < 0) throw_errno();
  return descriptor;
}

int flags_of(File::Mode mode) {
  return mode == File::Mode::read ? O_RDONLY : O_WRONLY | O_CREAT | (mode == File::Mode::append ? O_APPEND : O_TRUNC);
}

// Calls transfer(bytes done) until it has moved `size` bytes in all, or moves none.
template <class Transfer>
std::size_t transfer_all(std::size_t size, Transfer transfer) {
  std::size_t done = 0;
  while (done < size) {
    const ssize_t moved = transfer(done);
    if (moved == 0) break;
    if (moved < 0 && errno != EINTR) throw_errno();
    if (moved > 0) done += moved;
  }
  return done;
}

}  // namespace

File::File(const Path& path, Mode mode) : handle_(open_or_throw(path, flags_of(mode))) {}

File::~File() {
  if (handle_ != closed) ::close(handle_);
}

std::optional<File> File::locked(const Path& path) {
  // The last holder may remove the file between our opening and our locking it.
  while (true) {
    File file(open_or_throw(path, O_RDWR | O_CREAT | O_NOFOLLOW));
    if (flock(file.handle_, LOCK_EX | LOCK_NB) != 0)
      return errno == EWOULDBLOCK ? std::nullopt : std::optional(std::move(file));
    struct stat opened {};
    struct stat named {};
    if (fstat(file.handle_, &opened) != 0) throw_errno();
    if (stat(path.c_str(), &named) == 0 && named.st_ino == opened.st_ino) return file;
  }
}

std::size_t File::read(std::span<char> room) {
  return transfer_all(room.size(), [&](std::size_t done) { return ::read(handle_, &room[done], room.size() - done); });
}

std::size_t File::read_at(std::uint64_t offset, std::span<char> room) const {
  return transfer_all(room.size(),
                      [&](std::size_t done) { return pread(handle_, &room[done], room.size() - done, offset + done); });
}

void File::write(std::string_view bytes) {
  const auto write_rest = [&](std::size_t done) { return ::write(handle_, &bytes[done], bytes.size() - done); };
  if (transfer_all(bytes.size(), write_rest) < bytes.size()) throw std::system_error(ENOSPC, std::generic_category());
}

void File::sync() {
  // Pipes and terminals cannot be synced, nor can folders on some file systems.
  if (fsync(handle_) != 0 && errno != EINVAL && errno != ENOTSUP) throw_errno();
}

void File::close() {
  if (handle_ != closed && ::close(std::exchange(handle_, closed)) != 0) throw_errno();
}

bool is_out_of_room(std::error_code cause) {
  return cause.value() == ENOSPC || cause.value() == EDQUOT || cause.value() == EFBIG;
}

void sync_names(const Path& folder) {
  // A folder that may be written and not read cannot be opened for it.
  if (access(folder.c_str(), R_OK) == 0) File(folder, File::Mode::read).sync();
}

Path make_private_folder(const Path& start) {
  std::string name = start.string() + "XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw_errno();
  return name;
}

}  // namespace bml::os
#endif
