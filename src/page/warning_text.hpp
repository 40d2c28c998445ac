#pragma once

#include <string>
#include <string_view>

#include "bml/result.hpp"

namespace bml {

// "warning: MESSAGE [code]", which wrapped() sets in three lines at most. Where the user's own names make it longer, it
// loses the end of what is wrong, and keeps its last sentence, which says what to do.
std::string brief_warning(const Warning& warning);

// The paragraph under a code's heading in docs/warnings.md, without its backticks. Empty for an unknown code.
std::string warning_explanation(std::string_view code);

}  // namespace bml
