#pragma once

#include "bml/user_code.hpp"
#include "config/analysis_config.hpp"
#include "prepare/dataset.hpp"
#include "weights/weights_file.hpp"

namespace bml {

// Adds the columns that the file's ids may refer to.
void add_weights_needs(DataNeeds& needs, const WeightsFile& file, const WeightsSettings& setting);

// The file's links between the data's rows. Its ids refer to what `setting` says, else to the column that its header
// names, else to data.id, else to the rows' positions. Warns where another reading fits too, and counts self links and
// one-way links. Where the rows have groups and the ids repeat, the file is applied within each.
SparseWeights join_weights(const WeightsFile& file, const WeightsSettings& setting,
                           const std::vector<std::uint32_t>& groups, Dataset& dataset);

// The same for a caller's links, between the positions that the rows had before any was dropped.
SparseWeights join_lent_links(const LentLinks& lent, const WeightsSettings& setting, Dataset& dataset);

}  // namespace bml
