#pragma once

#include <optional>
#include <string>

namespace bml {

// What the table behind a frame shows, so that a warning's advice can fit it.
struct TableHints {
  // Set where the rows of a location repeat by period.
  std::optional<std::string> period_column;
};

}  // namespace bml
