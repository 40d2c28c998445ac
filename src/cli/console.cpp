#include "cli/console.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <fstream>
#include <utility>

#include "core/wording.hpp"
#include "input/inputs.hpp"
#include "page/warning_text.hpp"
#include "system/process.hpp"
#include "typeset/text_table.hpp"

namespace bml {

ProgressCallback Console::progress() {
  if (!bar_.is_enabled()) return {};
  return [this](std::string_view stage, std::size_t done, std::size_t total) { bar_.update(stage, done, total); };
}

void Console::print(std::string_view text) {
  bar_.clear();
  // CSV and JSON hold the user's text as it is, which only a terminal must not obey.
  const std::string for_terminal = os::terminal_width(os::Stream::output) ? with_controls_shown(text, "\n\t") : "";
  if (!for_terminal.empty()) text = for_terminal;
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  // A reader such as `head` has all that it wants.
  if (errno != EPIPE) throw std::runtime_error("cannot write to standard output. Check where it is sent.");
}

void Console::print_file(const Path& path) {
  std::ifstream file(path.standard(), std::ios::binary);
  std::string lines;
  for (std::string line; std::getline(file, line);) {
    lines.append(line) += '\n';
    if (lines.size() > 1U << 20U) print(std::exchange(lines, {}));
  }
  if (!file.eof()) throw std::runtime_error("cannot read " + shown(path) + " back. Check the disk.");
  print(lines);
}

void Console::note(std::string_view text) {
  bar_.clear();
  if (!quiet_) std::fputs((printable(text) + "\n").c_str(), stderr);
}

void Console::warn(const std::vector<Warning>& warnings) {
  bar_.clear();
  const std::optional<std::size_t> width = os::terminal_width(os::Stream::errors);
  // A log keeps each warning on one line, where it can be searched for.
  for (const Warning& warning : warnings) {
    const std::string line = brief_warning(warning);
    std::fputs((width ? wrapped(line, 2, *width == 0 ? 110 : std::max<std::size_t>(40, *width)) : line + "\n").c_str(),
               stderr);
  }
}

}  // namespace bml
