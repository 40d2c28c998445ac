#pragma once

#include <string>

#include <readstat.h>

#include "system/path.hpp"

namespace bml {

// A file's bytes, which ReadStat reads in its place. They can be changed first, and the reads can be watched.
class FileImage {
 public:
  explicit FileImage(const Path& file);

  // The image must outlive the parsing.
  void lend_to(readstat_parser_t* parser);

  std::string bytes;
  // Of the last read that met the end of the file: how many bytes it asked for, and how many it got.
  std::size_t last_asked = 0;
  std::size_t last_got = 0;

 private:
  readstat_off_t seek(readstat_off_t offset, readstat_io_flags_t whence);
  ssize_t read(void* buffer, std::size_t count);

  std::size_t position_ = 0;
};

}  // namespace bml
