#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "config/json.hpp"
#include "io/inputs.hpp"
#include "io/interrupt.hpp"
#include "io/output_file.hpp"

namespace bml {

// A folder whose files are replaced together or not at all. run.json lists the files that bml wrote, and no other file
// is ever touched.
class ResultFolder {
 public:
  // Locks the folder, and refuses at once if writing `names` would replace an input or a file that is not bml's.
  ResultFolder(std::filesystem::path path, std::vector<std::string> names, const Inputs& inputs);
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;
  ~ResultFolder();

  const std::filesystem::path& path() const { return path_; }

  // These write aside, until commit().
  void stage(const std::string& name, const std::function<void(OutputFile&)>& write);
  void stage_json(const std::string& name, const Json& document);

  // Adds run.json, moves everything into place, and removes what an earlier run wrote and this one did not.
  void commit(Json run_record);

 private:
  void refuse_to_replace_others() const;

  std::filesystem::path path_;
  std::vector<std::string> names_;
  const Inputs& inputs_;
  bool created_;
  Descriptor lock_;
  std::optional<ScratchPath> staging_;
  Json earlier_ = Json::object();
  Json staged_ = Json::object();
};

}  // namespace bml
