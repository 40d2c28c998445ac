#include "io/inputs.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "core/checksum.hpp"
#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/wording.hpp"
#include "io/gzip.hpp"
#include "io/text_encoding.hpp"

namespace bml {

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
  // A pipe has no size, so the buffer grows until the end comes.
  std::error_code no_size;
  const std::size_t size = std::filesystem::file_size(path, no_size);
  std::string bytes;
  for (std::size_t expected = no_size ? 0 : size; std::feof(file.get()) == 0; expected *= 2) {
    if (std::max(bytes.size(), no_size ? 0 : size) > most_bytes) {
      fail("{} is larger than the limit of {} bytes. Is it the right file?", shown(path), grouped(most_bytes));
    }
    expected = std::max<std::size_t>(expected, 4096);
    require_memory(2 * static_cast<double>(expected), "reading " + shown(path),
                   "Export only the rows and columns in use.");
    const std::size_t filled = bytes.size();
    bytes.resize(expected + 1);
    bytes.resize(filled + std::fread(bytes.data() + filled, 1, bytes.size() - filled, file.get()));
    if (std::ferror(file.get()) != 0) refuse();
  }
  return bytes;
}

std::string Inputs::bytes(const std::filesystem::path& path) {
  std::string content = read_bytes(path);
  checksums_[path] = checksum(content);
  return content;
}

std::string Inputs::text(const std::filesystem::path& path, const std::optional<std::string>& encoding) {
  std::string content = bytes(path);
  if (is_gzip(content)) content = gunzip(content, shown(path));
  return decode_text(std::move(content), shown(path), encoding);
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
