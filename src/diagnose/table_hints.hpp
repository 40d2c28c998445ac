#pragma once

#include <functional>
#include <optional>
#include <string>

namespace bml {

// What the table behind a frame shows, so that a warning's advice can fit it.
struct TableHints {
  // Set where the rows of a location repeat by period.
  std::optional<std::string> period_column;
  // Called if the analysis will not read the predictors' values again, so that their memory can go.
  std::function<void()> release_predictors{};
  // Says where a row is in the user's file, as in "line 412".
  std::function<std::string(std::size_t row)> place_of_row{};
  // It is empty where it is not known.
  std::string distance_unit{};
};

}  // namespace bml
