#include "cli/console.hpp"

#include <cstdio>

#include <fmt/format.h>
#include <unistd.h>

#include "report/text_table.hpp"

namespace bml {

void Console::print(std::string_view text) {
  bar_.clear();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::runtime_error("cannot write to standard output. Check where it is sent.");
  }
}

void Console::note(std::string_view text) {
  bar_.clear();
  if (!quiet_) fmt::print(stderr, "{}\n", text);
}

void Console::warn(const std::vector<Warning>& warnings) {
  bar_.clear();
  // A log keeps each warning on one line, where it can be searched for.
  for (const Warning& warning : warnings) {
    const std::string line = "warning: " + warning.message;
    fmt::print(stderr, "{}", isatty(STDERR_FILENO) != 0 ? wrapped(line) : line + "\n");
  }
}

}  // namespace bml
