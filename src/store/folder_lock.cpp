#include "store/folder_lock.hpp"

#include <cerrno>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "core/fail.hpp"
#include "input/inputs.hpp"

namespace bml {

FolderLock::FolderLock(const std::filesystem::path& folder) {
  const std::filesystem::path path = folder / ".bml-lock";
  // The last holder may remove the file between our opening and our locking it.
  for (bool is_in_place = false; !is_in_place;) {
    file_.emplace(path, O_RDWR | O_CREAT | O_NOFOLLOW);
    if (flock(file_->number(), LOCK_EX | LOCK_NB) != 0) {
      if (errno == EWOULDBLOCK)
        fail("another bml is already writing to {}. Wait for it, or choose another " BML_OPTION("--out") ".",
             shown(folder));
      // Where a file system has no locks, the run goes on without one.
      break;
    }
    struct stat opened {};
    struct stat named {};
    if (fstat(file_->number(), &opened) != 0) throw_write_error(path);
    is_in_place = stat(path.c_str(), &named) == 0 && named.st_ino == opened.st_ino;
  }
  name_.emplace(path);
}

}  // namespace bml
