#include "store/folder_lock.hpp"

#include "core/fail.hpp"
#include "input/inputs.hpp"

namespace bml {
namespace {

os::File lock_file(const Path& path) {
  std::optional<os::File> file = writing(path, [&] { return os::File::locked(path); });
  if (!file)
    fail("another bml is already writing to {}. Wait for it, or choose another " BML_OPTION("--out") ".",
         shown(path.parent_path()));
  return std::move(*file);
}

}  // namespace

FolderLock::FolderLock(const Path& folder) : file_(lock_file(folder / lock_name)), name_(folder / lock_name) {}

}  // namespace bml
