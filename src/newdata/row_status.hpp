#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace bml {

// Only the first two have a prediction. Where several apply, the last of them is given.
enum class RowStatus : std::uint8_t {
  ok,
  new_effect,
  unidentified,
  no_neighbors,
  unseen_level,
  invalid_value,
  missing_value
};

struct RowStatusSpec {
  std::string_view name;
  // These complete "3 rows with ...", and say what to do about them.
  std::string_view cause{};
  std::string_view advice{};
};

inline constexpr std::array<RowStatusSpec, 7> row_statuses{
    {{"ok"},
     {"new_effect", "a level of an absorbed effect that no fitted row has", "Check its spelling"},
     {"unidentified", "levels whose joint effect the fitted rows do not determine",
      "Fit rows that link those levels, or use fewer effects and interactions"},
     {"no_neighbors", "no fitted neighbor to take a lag from",
      "Fit data that has their neighbors in that period, or a model without lags"},
     {"unseen_level", "a level that no fitted row has", "Give them a fitted level, or fit without that factor"},
     {"invalid_value", "a value that the model cannot take, such as text for a number, log(0) or a weight of 0",
      "Correct those"},
     {"missing_value", "a missing value", "Fill those in"}}};

inline bool is_predicted(RowStatus status) { return status <= RowStatus::new_effect; }

inline void worsen(RowStatus& status, RowStatus found) { status = found > status ? found : status; }

}  // namespace bml
