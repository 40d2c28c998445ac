#pragma once

#include <vector>

#include "bml/result.hpp"
#include "input/inputs.hpp"
#include "weights/row_ids.hpp"

namespace bml {

// Reads `coding,first,second`. Codings come in the order of their labels. A pair with a dropped row goes, with a
// warning.
std::vector<std::vector<Link>> read_codings_file(const std::filesystem::path& path, const RowIds& ids, Inputs& inputs,
                                                 std::vector<Warning>& warnings);

// The same for `coding,group,id`, with a line for each member. It gives each coding's groups end to end.
std::vector<std::vector<std::size_t>> read_group_codings_file(const std::filesystem::path& path, std::size_t group_size,
                                                              const RowIds& ids, Inputs& inputs,
                                                              std::vector<Warning>& warnings);

}  // namespace bml
