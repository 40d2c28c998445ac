#include "read/inputs.hpp"

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include <unistd.h>

#include "core/checksum.hpp"
#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "read/column_view.hpp"
#include "read/gzip.hpp"
#include "read/text_encoding.hpp"

namespace bml {
namespace {

// Whether the file gave exactly so many bytes.
bool read_in_parallel(int file, std::size_t size, std::string& bytes) {
  resize_mapped(bytes, size);
  std::atomic<std::size_t> received = 0;
  parallel_chunks(size, 1U << 20U, [&](Chunk chunk) {
    received += std::max<ssize_t>(0, pread(file, bytes.data() + chunk.begin, chunk.end - chunk.begin, chunk.begin));
  });
  char beyond = 0;
  return received == size && pread(file, &beyond, 1, size) == 0;
}

}  // namespace

std::string shown(const std::filesystem::path& path) {
  std::error_code ignored;
  const std::string relative = path.lexically_relative(std::filesystem::current_path(ignored)).string();
  return relative.empty() || relative.starts_with("..") ? path.string() : relative;
}

std::string read_bytes(const std::filesystem::path& path, std::size_t most_bytes) {
  const auto refuse = [&] {
    fail("cannot read {}: {}. Check the path; in a config it is relative to the config's folder.", shown(path),
         std::strerror(errno));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) refuse();
  const auto require_room = [&](std::size_t size) {
    if (size > most_bytes)
      fail("{} is larger than the limit of {} bytes. Is it the right file?", shown(path), grouped(most_bytes));
    require_memory(2 * static_cast<double>(size), "reading " + shown(path), "Export only the rows and columns in use.");
  };
  std::string bytes;
  std::error_code no_size;
  if (const std::size_t size = std::filesystem::file_size(path, no_size); !no_size) {
    require_room(size);
    if (read_in_parallel(fileno(file.get()), size, bytes)) return bytes;
    bytes.clear();
  }
  // A pipe has no size, and some other files misstate theirs, so the buffer grows until the end comes.
  while (std::feof(file.get()) == 0) {
    const std::size_t filled = bytes.size();
    bytes.resize(2 * filled + 4096);
    bytes.resize(filled + std::fread(bytes.data() + filled, 1, bytes.size() - filled, file.get()));
    if (std::ferror(file.get()) != 0) refuse();
    require_room(bytes.size());
  }
  return bytes;
}

std::string unpacked_text(std::string bytes, const std::string& source, const std::optional<std::string>& encoding) {
  if (is_gzip(bytes)) bytes = gunzip(bytes, source);
  return decode_text(std::move(bytes), source, encoding);
}

const TableView* Inputs::lent_table(const std::filesystem::path& path) {
  const auto loan = loans_.tables.find(path);
  if (loan == loans_.tables.end()) return nullptr;
  if (!checksums_.contains(path)) checksums_[path] = loans_.needs_checksums ? table_checksum(*loan->second) : "";
  return loan->second;
}

std::optional<std::span<const Link>> Inputs::lent_links(const std::filesystem::path& path) {
  const auto loan = loans_.links.find(path);
  if (loan == loans_.links.end()) return std::nullopt;
  const std::string_view content(reinterpret_cast<const char*>(loan->second.data()), loan->second.size_bytes());
  if (!checksums_.contains(path)) checksums_[path] = loans_.needs_checksums ? checksum(content) : "";
  return loan->second;
}

std::string Inputs::bytes(const std::filesystem::path& path) {
  if (loans_.tables.contains(path)) fail("{} is a table, where links are needed. Lend it as links.", shown(path));
  if (loans_.links.contains(path)) fail("{} is a list of links, where a table is needed. Lend it as one.", shown(path));
  std::string content = read_bytes(path);
  checksums_[path] = checksum(content);
  return content;
}

std::string Inputs::text(const std::filesystem::path& path, const std::optional<std::string>& encoding) {
  return unpacked_text(bytes(path), shown(path), encoding);
}

const std::string& Inputs::kept_text(const std::filesystem::path& path) {
  const auto known = kept_.find(path);
  return known != kept_.end() ? known->second : kept_.emplace(path, text(path)).first->second;
}

bool Inputs::includes(const std::filesystem::path& path) const {
  return std::any_of(checksums_.begin(), checksums_.end(), [&](const auto& input) {
    std::error_code absent;
    return std::filesystem::equivalent(input.first, path, absent);
  });
}

void Inputs::add_part(const std::filesystem::path& whole, const std::filesystem::path& part) {
  if (part == whole) return;
  bytes(part);
  checksums_[whole] = checksum(checksums_[whole] + checksums_[part]);
}

}  // namespace bml
