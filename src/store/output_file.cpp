#include "store/output_file.hpp"

#include <stdexcept>
#include <utility>

#include <fmt/format.h>

#include "core/fail.hpp"
#include "input/inputs.hpp"
#include "store/interrupt.hpp"

namespace bml {

void throw_write_error(const Path& path, std::error_code cause) {
  throw std::runtime_error(fmt::format(
      "cannot write {}: {}. {} Earlier results are intact.", shown(path), cause.default_error_condition().message(),
      os::is_out_of_room(cause) ? "Free some space and run the same command again." : "Choose another --out."));
}

OutputFile::OutputFile(Path path, Mode mode)
    : path_(std::move(path)), file_(writing(path_, [&] { return os::File(path_, mode); })) {}

void OutputFile::write(std::string_view bytes) {
  buffer_ += bytes;
  if (buffer_.size() >= 1U << 20U) flush();
}

void OutputFile::flush() {
  const std::string bytes = std::exchange(buffer_, {});
  checksum_.add(bytes);
  writing(path_, [&] { file_.write(bytes); });
}

void OutputFile::sync() {
  flush();
  writing(path_, [&] { file_.sync(); });
}

void OutputFile::close() {
  flush();
  writing(path_, [&] { file_.close(); });
}

void sync_folder(const Path& path) {
  writing(path, [&] { os::sync_names(path); });
}

bool create_folder(const Path& path) {
  std::error_code error;
  const bool created = std::filesystem::create_directories(path, error);
  if (error == std::errc::not_a_directory || error == std::errc::file_exists)
    fail("{} is not a folder. Choose another " BML_OPTION("--out") ".", shown(path));
  if (error) throw_write_error(path, error);
  return created;
}

void write_whole_file(const Path& path, const std::function<void(OutputFile&)>& write) {
  const auto write_to = [&](const Path& target) {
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
  writing(path, [&] { std::filesystem::rename(scratch.path(), path); });
  sync_folder(absolute(path).parent_path());
}

}  // namespace bml
