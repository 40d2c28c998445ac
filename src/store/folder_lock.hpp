#pragma once

#include <filesystem>
#include <optional>

#include "store/interrupt.hpp"
#include "store/output_file.hpp"

namespace bml {

// Keeps other runs out of a folder, also those on other machines. It locks a file, which goes when the lock does: on
// NFS, a lock on the folder itself would hold on one machine only.
class FolderLock {
 public:
  // Refuses a folder that another run has locked.
  explicit FolderLock(const std::filesystem::path& folder);

 private:
  std::optional<Descriptor> file_;
  std::optional<ScratchPath> name_;
};

}  // namespace bml
