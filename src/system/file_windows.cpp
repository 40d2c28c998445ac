#ifdef _WIN32
#include <algorithm>
#include <random>
#include <system_error>

#include "system/file.hpp"
#include "system/windows.hpp"

namespace bml::os {
namespace {

constexpr std::size_t most_bytes_at_once = 1U << 30U;

// The standard conditions have the same words as on other systems.
[[noreturn]] void throw_last_error() {
  const std::error_condition cause = std::system_category().default_error_condition(static_cast<int>(GetLastError()));
  throw std::system_error(cause.value(), cause.category());
}

// NOLINTNEXTLINE(performance-no-int-to-ptr)
HANDLE as_handle(std::intptr_t number) { return reinterpret_cast<HANDLE>(number); }

std::intptr_t open_file(const Path& path, DWORD access, DWORD sharing, DWORD disposition) {
  return reinterpret_cast<std::intptr_t>(CreateFileW(path.c_str(), access, sharing | FILE_SHARE_DELETE, nullptr,
                                                     disposition, FILE_ATTRIBUTE_NORMAL, nullptr));
}

std::size_t read_from(HANDLE handle, std::span<char> room, std::optional<std::uint64_t> offset) {
  std::size_t done = 0;
  for (DWORD received = 1; done < room.size() && received > 0; done += received) {
    OVERLAPPED position{};
    position.Offset = static_cast<DWORD>(offset.value_or(0) + done);
    position.OffsetHigh = static_cast<DWORD>((offset.value_or(0) + done) >> 32U);
    if (ReadFile(handle, &room[done], std::min(room.size() - done, most_bytes_at_once), &received,
                 offset ? &position : nullptr) == 0 &&
        GetLastError() != ERROR_HANDLE_EOF && GetLastError() != ERROR_BROKEN_PIPE)
      throw_last_error();
  }
  return done;
}

}  // namespace

File::File(const Path& path, Mode mode)
    : handle_(open_file(path, mode == Mode::read ? GENERIC_READ : GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_WRITE,
                        mode == Mode::read     ? OPEN_EXISTING
                        : mode == Mode::append ? OPEN_ALWAYS
                                               : CREATE_ALWAYS)) {
  if (handle_ == closed) throw_last_error();
  if (mode == Mode::append) SetFilePointerEx(as_handle(handle_), {}, nullptr, FILE_END);
}

File::~File() {
  if (handle_ != closed) CloseHandle(as_handle(handle_));
}

std::optional<File> File::locked(const Path& path) {
  const std::intptr_t handle = open_file(path, GENERIC_WRITE, 0, OPEN_ALWAYS);
  if (handle != closed) return File(handle);
  if (GetLastError() != ERROR_SHARING_VIOLATION) throw_last_error();
  return std::nullopt;
}

std::size_t File::read(std::span<char> room) { return read_from(as_handle(handle_), room, std::nullopt); }

std::size_t File::read_at(std::uint64_t offset, std::span<char> room) const {
  return read_from(as_handle(handle_), room, offset);
}

void File::write(std::string_view bytes) {
  for (DWORD written = 0; !bytes.empty(); bytes.remove_prefix(written)) {
    if (WriteFile(as_handle(handle_), bytes.data(), std::min(bytes.size(), most_bytes_at_once), &written, nullptr) == 0)
      throw_last_error();
  }
}

void File::sync() {
  if (GetFileType(as_handle(handle_)) == FILE_TYPE_DISK && FlushFileBuffers(as_handle(handle_)) == 0)
    throw_last_error();
}

void File::close() {
  if (handle_ != closed && CloseHandle(as_handle(std::exchange(handle_, closed))) == 0) throw_last_error();
}

bool is_out_of_room(std::error_code cause) { return cause == std::errc::no_space_on_device; }

// NTFS keeps a journal of names, and has no call for this.
void sync_names(const Path& /*folder*/) {}

// Each user has a temporary folder of their own, whose rights a new folder inherits.
Path make_private_folder(const Path& start) {
  for (std::random_device random;;) {
    if (Path folder = start.string() + std::to_string(random()); create_directory(folder)) return folder;
  }
}

}  // namespace bml::os
#endif
