#include "cli/progress_bar.hpp"

#include <cmath>
#include <cstdio>
#include <utility>

#include <fmt/format.h>

#include "system/process.hpp"

namespace bml {
namespace {

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{} s", std::ceil(seconds));
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

ProgressBar::ProgressBar(bool quiet)
    : enabled_(!quiet && os::terminal_width(os::Stream::errors).has_value()),
      next_draw_(Clock::now() + std::chrono::milliseconds(500)) {}

void ProgressBar::update(std::string_view stage, std::size_t done, std::size_t total) {
  if (!enabled_) return;
  const Clock::time_point now = Clock::now();
  const bool is_new = stage != stage_;
  if (is_new) {
    stage_ = stage;
    stage_start_ = now;
    done_at_start_ = done;
  }
  if (now < next_draw_ && !(is_new && visible_)) return;
  next_draw_ = now + std::chrono::milliseconds(100);

  std::string line(stage);
  if (total > 0) {
    constexpr std::size_t width = 30;
    line += fmt::format(" [{:<{}}] {:3}%", std::string(width * done / total, '='), width, 100 * done / total);
    if (done > done_at_start_) {
      const double pace =
          std::chrono::duration<double>(now - stage_start_).count() / static_cast<double>(done - done_at_start_);
      line += fmt::format(", {} left", duration_text(pace * static_cast<double>(total - done)));
    }
  }
  std::fprintf(stderr, "\r%s\x1b[K", line.c_str());
  visible_ = true;
}

void ProgressBar::clear() {
  if (std::exchange(visible_, false)) std::fputs("\r\x1b[K", stderr);
}

}  // namespace bml
