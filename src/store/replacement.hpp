#pragma once

#include <string>
#include <vector>

#include "summary/file_names.hpp"
#include "system/path.hpp"

// Replaces several files of a folder as one step. The old ones are first set aside in .bml-replaced, with a list of the
// new names. As long as that list exists the step is unfinished, and whoever opens the folder next undoes it.
namespace bml {

// Whether bml could have given a file this name within a result folder.
bool is_result_name(const std::string& name);

// Moves `names` from `staging` into the locked folder and removes `stale`; or throws, and leaves the folder as it was.
void replace_files(const Path& folder, const Path& staging, const std::vector<std::string>& names,
                   const std::vector<std::string>& stale);

// Puts back the earlier files of a locked folder, if a crash cut their replacement short.
void undo_replacement(const Path& folder);

// Calls undo_replacement() for a reader of the folder, and takes the lock only if there is something to undo.
void settle_folder(const Path& folder);

}  // namespace bml
