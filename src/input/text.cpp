#include "input/text.hpp"

#include <algorithm>
#include <atomic>

#include "core/checksum.hpp"
#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "core/thread_scratch.hpp"
#include "input/inputs.hpp"
#include "input/text_encoding.hpp"

namespace bml {
namespace {

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

// The stretch of a file that this thread read last.
struct TextWindow {
  std::uint64_t file = 0;
  std::size_t start = 0;
  std::string bytes;
};

std::atomic<std::uint64_t> files_opened = 0;

}  // namespace

std::optional<Text> Text::left_in(const Path& path, Inputs& inputs) {
  Text text("");
  text.path_ = path;
  text.when_opened_ = text.size_and_time();
  text.size_ = text.when_opened_.first;
  if (text.size_ < 8 * part_bytes) return std::nullopt;
  text.file_ = reading(path, [&] { return std::make_shared<const os::File>(path, os::File::Mode::read); });
  text.number_ = ++files_opened;
  text.skipped_ = text.from(0, 3).starts_with(byte_order_mark) ? byte_order_mark.size() : 0;
  text.size_ -= text.skipped_;
  text.number_ = ++files_opened;
  if (text.from(0, 3).starts_with(byte_order_mark) || text.first_line_start(1, part_bytes) == part_bytes ||
      !is_plain_text(text.lines(0, part_bytes)))
    return std::nullopt;
  bool is_plain = false;
  in_parallel({[&] { inputs.set_checksum(path, text.checksum()); }, [&] { is_plain = text.is_plain(); }});
  return is_plain ? std::optional(std::move(text)) : std::nullopt;
}

bool Text::is_plain() const {
  std::atomic<bool> is_all_plain = true;
  parallel_chunks(size_, part_bytes, [&](Chunk part) {
    const std::size_t start = is_all_plain ? first_line_start(part.begin, part.end) : part.end;
    if (start < part.end && !is_plain_text(lines(start, part.end))) is_all_plain = false;
  });
  return is_all_plain;
}

std::string Text::checksum() const {
  RunningChecksum sum;
  sum.add(byte_order_mark.substr(0, skipped_));
  for (std::size_t begin = 0; begin < size_; begin += part_bytes)
    sum.add(from(begin, part_bytes).substr(0, part_bytes));
  return sum.value();
}

std::pair<std::uintmax_t, std::filesystem::file_time_type> Text::size_and_time() const {
  std::error_code not_regular;
  const std::uintmax_t bytes = file_size(path_, not_regular);
  return {not_regular ? 0 : bytes, last_write_time(path_, not_regular)};
}

void Text::read(std::size_t begin, std::size_t count, char* bytes) const {
  if (reading(path_,
              [&] {
                return file_->read_at(skipped_ + begin, {bytes, count});
              }) < count ||
      size_and_time() != when_opened_)
    fail("{} changed, or could no longer be read, while bml was reading it. Run again once it is complete.",
         shown(path_));
}

std::string_view Text::from(std::size_t begin, std::size_t least) const {
  if (!file_) return std::string_view(held_).substr(begin);
  auto& window = thread_scratch<TextWindow>([] {});
  if (window.file != number_ || begin < window.start ||
      std::min(begin + least, size_) > window.start + window.bytes.size()) {
    window.file = 0;
    // The margin holds the rest of a part's last line.
    window.bytes.resize(std::min(std::max(least, part_bytes) / 32 * 33, size_ - begin));
    read(begin, window.bytes.size(), window.bytes.data());
    window.file = number_;
    window.start = begin;
  }
  return std::string_view(window.bytes).substr(begin - window.start);
}

std::string_view Text::lines(std::size_t begin, std::size_t stop) const {
  for (std::size_t least = stop - begin;; least = 2 * least + 1) {
    const std::string_view text = from(begin, least);
    if (const std::size_t last = text.find('\n', stop - begin - 1); last != std::string_view::npos)
      return text.substr(0, last + 1);
    if (begin + text.size() == size_) return text;
  }
}

std::size_t Text::first_line_start(std::size_t begin, std::size_t stop) const {
  if (begin == 0) return 0;
  return begin + std::min(stop - begin, from(begin - 1, stop - begin).substr(0, stop - begin).find('\n'));
}

void Text::hold() {
  if (!file_) return;
  held_.resize(size_);
  read(0, size_, held_.data());
  file_.reset();
}

}  // namespace bml
