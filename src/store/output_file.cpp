#include "store/output_file.hpp"

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <stdexcept>
#include <utility>

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include "core/fail.hpp"
#include "input/inputs.hpp"
#include "store/interrupt.hpp"

namespace bml {

void throw_write_error(const std::filesystem::path& path) {
  const int cause = errno;
  const bool is_full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
  throw std::runtime_error(
      fmt::format("cannot write {}: {}. {} Earlier results are intact.", shown(path), std::strerror(cause),
                  is_full ? "Free some space and run the same command again." : "Choose another --out."));
}

Descriptor::Descriptor(const std::filesystem::path& path, int flags)
    : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {
  if (number_ < 0) throw_write_error(path);
}

Descriptor::~Descriptor() { close(); }

bool Descriptor::close() { return number_ < 0 || ::close(std::exchange(number_, -1)) == 0; }

OutputFile::OutputFile(std::filesystem::path path, Mode mode)
    : path_(std::move(path)), file_(path_, O_WRONLY | O_CREAT | (mode == Mode::append ? O_APPEND : O_TRUNC)) {}

void OutputFile::write(std::string_view bytes) {
  buffer_ += bytes;
  if (buffer_.size() >= 1U << 20U) flush();
}

void OutputFile::flush() {
  const std::string bytes = std::exchange(buffer_, {});
  checksum_.add(bytes);
  for (std::string_view rest = bytes; !rest.empty();) {
    const ssize_t written = ::write(file_.number(), rest.data(), rest.size());
    if (written < 0 && errno != EINTR) throw_write_error(path_);
    if (written > 0) rest.remove_prefix(written);
  }
}

void OutputFile::sync() {
  flush();
  // Pipes and terminals cannot be synced.
  if (fsync(file_.number()) != 0 && errno != EINVAL) throw_write_error(path_);
}

void OutputFile::close() {
  flush();
  if (!file_.close()) throw_write_error(path_);
}

void sync_folder(const std::filesystem::path& path) {
  // A folder that may be written and not read cannot be opened for it, and some file systems cannot sync one.
  if (access(path.c_str(), R_OK) != 0) return;
  if (fsync(Descriptor(path, O_RDONLY | O_DIRECTORY).number()) != 0 && errno != EINVAL) throw_write_error(path);
}

bool create_folder(const std::filesystem::path& path) {
  std::error_code error;
  const bool created = std::filesystem::create_directories(path, error);
  if (error == std::errc::not_a_directory || error == std::errc::file_exists)
    fail("{} is not a folder. Choose another " BML_OPTION("--out") ".", shown(path));
  errno = error.value();
  if (error) throw_write_error(path);
  return created;
}

void write_whole_file(const std::filesystem::path& path, const std::function<void(OutputFile&)>& write) {
  const auto write_to = [&](const std::filesystem::path& target) {
    OutputFile file(target);
    write(file);
    file.sync();
    file.close();
  };
  // /dev/stdout is a link, also where it leads to a regular file.
  if (const auto status = symlink_status(path); exists(status) && !is_regular_file(status)) return write_to(path);
  if (path.has_parent_path()) create_folder(path.parent_path());
  const ScratchPath scratch(path.string() + ".bml-unfinished");
  write_to(scratch.path());
  if (std::rename(scratch.path().c_str(), path.c_str()) != 0) throw_write_error(path);
  sync_folder(absolute(path).parent_path());
}

}  // namespace bml
