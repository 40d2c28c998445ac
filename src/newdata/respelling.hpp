#pragma once

#include <optional>

#include "newdata/row_status.hpp"
#include "prepare/column_description.hpp"

namespace bml {

// How a column of text or of labels was written in the fit, and how it is in the new rows.
struct Spellings {
  const Column& fitted;
  LabelsOfCodes fitted_labels;
  LabelsOfCodes new_labels;
  // Whether the column only tells groups apart, and enters no expression.
  bool as_label;
};

// Spells each cell as the fit spelled the same value: a labelled code by its label, and a date by its day and time. A
// column for expressions also gets all the fit's levels with their order, so that they take it for the same kind.
Column respelled(const Table::Entry& entry, const Spellings& spellings, const std::string& source,
                 std::vector<RowStatus>& statuses);

}  // namespace bml
