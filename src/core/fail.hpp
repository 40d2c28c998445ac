#pragma once

#include <map>
#include <string>
#include <utility>

#include <fmt/format.h>

#include "bml/error.hpp"

// Within the text of a message, this marks an option or a command of the program, which R and Python spell otherwise.
#define BML_OPTION(text) "\002" text "\003"

namespace bml {

// Writes the marked options as `spellings` has them, or else as the program does.
inline std::string spelled(std::string message, const std::map<std::string, std::string>& spellings = {}) {
  for (std::size_t open = 0, close = 0;
       (close = message.find('\003', open = message.find('\002', open))) != std::string::npos;) {
    const std::string option = message.substr(open + 1, close - open - 1);
    message.replace(open, close + 1 - open, spellings.contains(option) ? spellings.at(option) : option);
  }
  return message;
}

// An error that remembers which options its message names.
struct Refusal : InputError {
  explicit Refusal(const std::string& message) : InputError(spelled(message)), marked(message) {}

  std::runtime_error marked;
};

// Refuses the user's input.
template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> message, Args&&... args) {
  throw Refusal(fmt::format(message, std::forward<Args>(args)...));
}

}  // namespace bml
