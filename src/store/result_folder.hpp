#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "config/json.hpp"
#include "input/inputs.hpp"
#include "store/folder_lock.hpp"
#include "store/interrupt.hpp"
#include "store/output_file.hpp"
#include "store/replacement.hpp"

namespace bml {

inline constexpr const char* record_file_name = "run.json";

// Returns the folder's run.json, or null if bml wrote none.
Json record_in(const Path& folder);

// A folder whose files are replaced together or not at all. run.json lists the files that bml wrote, and no other file
// is ever touched.
class ResultFolder {
 public:
  // Locks the folder, and refuses at once if writing `names` would replace an input or a file that is not bml's.
  // Other names, such as those of plots, are checked before anything is replaced.
  ResultFolder(Path path, const std::vector<std::string>& names, const Inputs& inputs);
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;
  ~ResultFolder();

  const Path& path() const { return path_; }

  // Refuses to put a fit where a study is, or a study where a fit is.
  void require_kind(const std::string& kind) const;

  // These write to a staging folder, from which commit() moves the files. They may run in parallel.
  void stage(const std::string& name, const std::function<void(OutputFile&)>& write);
  void stage_json(const std::string& name, const Json& document);
  void stage_texts(const std::map<std::string, std::string>& texts_by_name);

  // Adds run.json, moves everything into place, and removes what an earlier run wrote and this one did not.
  void commit(Json run_record);

  // Like commit(), for a new report on an earlier run: that run's record and its files other than plots stay.
  // `run_record` is used only if there was no earlier record.
  void amend(Json run_record);

 private:
  void refuse_to_replace(const std::string& name) const;
  void move_in(Json run_record, std::map<std::string, Json> outputs);

  Path path_;

  const Inputs& inputs_;
  bool created_;
  std::optional<FolderLock> lock_;
  std::optional<ScratchPath> staging_;
  // The earlier run.json, and the names and checksums of the files that it lists.
  Json earlier_record_;
  std::map<std::string, Json> earlier_;
  std::map<std::string, std::string> staged_;
  std::mutex mutex_;
};

}  // namespace bml
