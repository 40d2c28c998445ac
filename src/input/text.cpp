#include "input/streamed_text.hpp"

#include <algorithm>
#include <atomic>

#include <sys/stat.h>
#include <unistd.h>

#include "core/checksum.hpp"
#include "core/fail.hpp"
#include "input/inputs.hpp"

namespace bml {
namespace {

struct HeldPart {
  std::uint64_t file = 0;
  std::size_t start = 0;
  std::string_view lines;
  std::string buffer;
};

thread_local HeldPart held_part;
std::atomic<std::uint64_t> streamed_files = 0;

}  // namespace

std::unique_ptr<StreamedText> StreamedText::open(const std::filesystem::path& path) {
  std::error_code not_regular;
  if (std::filesystem::file_size(path, not_regular) < 8 * part_bytes || not_regular) return nullptr;
  File file(std::fopen(path.c_str(), "rb"), std::fclose);
  return std::unique_ptr<StreamedText>(file ? new StreamedText(std::move(file), path) : nullptr);
}

StreamedText::StreamedText(File file, std::filesystem::path path)
    : file_(std::move(file)),
      path_(std::move(path)),
      number_(++streamed_files),
      when_opened_(size_and_time()),
      size_(when_opened_.first) {}

std::pair<std::int64_t, std::int64_t> StreamedText::size_and_time() const {
  struct stat status {};
  fstat(fileno(file_.get()), &status);
#ifdef __APPLE__
  const timespec time = status.st_mtimespec;
#else
  const timespec time = status.st_mtim;
#endif
  return {status.st_size, time.tv_sec * 1'000'000'000 + time.tv_nsec};
}

void StreamedText::read(std::size_t begin, std::size_t end, char* bytes) const {
  for (ssize_t received = 0; begin < end; begin += received, bytes += received) {
    received = pread(fileno(file_.get()), bytes, end - begin, static_cast<off_t>(begin));
    if (received <= 0) break;
  }
  if (begin < end || size_and_time() != when_opened_)
    fail("{} changed, or could no longer be read, while bml was reading it. Run again once it is complete.",
         shown(path_));
}

std::string StreamedText::bytes(std::size_t begin, std::size_t end) const {
  std::string text(end - begin, '\0');
  read(begin, end, text.data());
  return text;
}

std::string StreamedText::checksum() const {
  RunningChecksum sum;
  std::string part(part_bytes, '\0');
  for (std::size_t begin = 0; begin < size_; begin += part.size()) {
    part.resize(std::min(part_bytes, size_ - begin));
    read(begin, begin + part.size(), part.data());
    sum.add(part);
  }
  return sum.value();
}

std::pair<std::string_view, std::size_t> StreamedText::lines_from(std::size_t begin) const {
  HeldPart& held = held_part;
  held.file = 0;
  // The byte before tells whether a line starts here.
  const std::size_t first = begin - 1;
  const std::size_t stop = std::min(size_, (begin / part_bytes + 1) * part_bytes);
  std::string_view text;
  std::size_t last = std::string_view::npos;
  for (const std::size_t beyond : {part_bytes / 64, part_bytes / 2}) {
    const std::size_t end = std::min(size_, stop + beyond);
    held.buffer.resize(std::max(held.buffer.size(), end - first));
    read(first, end, held.buffer.data());
    text = {held.buffer.data(), end - first};
    last = text.find('\n', stop - 1 - first);
    if (last == std::string_view::npos && end == size_) last = text.size() - 1;
    if (last != std::string_view::npos) break;
  }
  if (last == std::string_view::npos) return {};
  const std::size_t skipped = std::min(last, text.find('\n')) + 1;
  held.file = number_;
  held.start = first + skipped;
  held.lines = text.substr(skipped, last + 1 - skipped);
  return {held.lines, held.start};
}

std::string_view StreamedText::from(std::size_t start) const {
  const HeldPart& held = held_part;
  if (held.file == number_ && start - held.start < held.lines.size()) return held.lines.substr(start - held.start);
  return lines_from(start).first;
}

}  // namespace bml
