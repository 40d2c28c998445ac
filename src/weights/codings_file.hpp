#pragma once

#include <vector>

#include "input/inputs.hpp"
#include "weights/row_ids.hpp"

namespace bml {

// Reads the user's codings from a table with the columns `coding,first,second`, in the order of their labels. A pair
// that includes a dropped row is left out, with a note.
std::vector<std::vector<Link>> read_codings_file(const Path& path, const RowIds& ids, Inputs& inputs,
                                                 std::vector<std::string>& notes);

// Reads codings of larger groups from `coding,group,id`, one line per member. A coding's groups are concatenated.
std::vector<std::vector<std::size_t>> read_group_codings_file(const Path& path, std::size_t group_size,
                                                              const RowIds& ids, Inputs& inputs,
                                                              std::vector<std::string>& notes);

}  // namespace bml
