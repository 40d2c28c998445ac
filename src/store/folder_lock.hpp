#pragma once

#include "store/interrupt.hpp"
#include "store/output_file.hpp"
#include "system/path.hpp"

namespace bml {

// Keeps other runs out of a folder, also those on other machines. It locks a file, which goes when the lock does: on
// NFS, a lock on the folder itself would hold on one machine only.
class FolderLock {
 public:
  // Refuses a folder that another run has locked.
  explicit FolderLock(const Path& folder);

 private:
  static constexpr const char* lock_name = ".bml-lock";

  os::File file_;
  ScratchPath name_;
};

}  // namespace bml
