#include "readstat/file_image.hpp"

#include <algorithm>
#include <fstream>
#include <stdexcept>

namespace bml {

FileImage::FileImage(const Path& file) : bytes(file_size(file), '\0') {
  if (!std::ifstream(file.standard(), std::ios::binary).read(bytes.data(), std::ssize(bytes)))
    throw std::runtime_error(file.filename().string() + " cannot be read. Check its permissions.");
}

void FileImage::lend_to(readstat_parser_t* parser) {
  readstat_set_io_ctx(parser, this);
  readstat_set_open_handler(parser, [](const char*, void*) { return 0; });
  readstat_set_close_handler(parser, [](void*) { return 0; });
  readstat_set_update_handler(parser, [](long, readstat_progress_handler, void*, void*) { return READSTAT_OK; });
  readstat_set_seek_handler(parser, [](readstat_off_t offset, readstat_io_flags_t whence, void* image) {
    return static_cast<FileImage*>(image)->seek(offset, whence);
  });
  readstat_set_read_handler(parser, [](void* buffer, std::size_t count, void* image) {
    return static_cast<FileImage*>(image)->read(buffer, count);
  });
}

readstat_off_t FileImage::seek(readstat_off_t offset, readstat_io_flags_t whence) {
  const std::size_t from = whence == READSTAT_SEEK_SET ? 0 : whence == READSTAT_SEEK_CUR ? position_ : bytes.size();
  const auto target = static_cast<readstat_off_t>(from + static_cast<std::size_t>(offset));
  if (target < 0) return -1;
  position_ = static_cast<std::size_t>(target);
  return target;
}

ssize_t FileImage::read(void* buffer, std::size_t count) {
  const std::size_t got = bytes.copy(static_cast<char*>(buffer), count, std::min(position_, bytes.size()));
  position_ += got;
  if (got < count) {
    last_asked = count;
    last_got = got;
  }
  return static_cast<ssize_t>(got);
}

}  // namespace bml
