#pragma once

#include <utility>

#include <fmt/format.h>

#include "bml/error.hpp"

namespace bml {

// Refuses the user's input.
template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> message, Args&&... args) {
  throw InputError(fmt::format(message, std::forward<Args>(args)...));
}

}  // namespace bml
