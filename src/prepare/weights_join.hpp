#pragma once

#include "bml/user_code.hpp"
#include "config/analysis_config.hpp"
#include "prepare/dataset.hpp"
#include "weights/weights_file.hpp"

namespace bml {

// Adds the columns that the file's ids may refer to.
void add_weights_needs(DataNeeds& needs, const WeightsFile& file, const WeightsSettings& setting);

// Turns a weights file's links into links between data rows. Its ids refer to what `setting` says, else to the column
// that its header names, else to data.id, else to row numbers. Doubts that if another interpretation fits too, or if it
// links rows at random. If the rows have groups and the ids repeat, the file is applied within each group.
SparseWeights join_weights(const WeightsFile& file, const WeightsSettings& setting,
                           const std::vector<std::uint32_t>& groups, Dataset& dataset);

// Does the same for a caller's in-memory links, which refer to the rows' positions before any row was dropped.
SparseWeights join_lent_links(const LentLinks& lent, const WeightsSettings& setting, Dataset& dataset);

}  // namespace bml
