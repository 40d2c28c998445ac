#include "io/result_folder.hpp"

#include <cerrno>
#include <cstdio>

#include <fcntl.h>
#include <sys/file.h>

#include "core/fail.hpp"

namespace bml {
namespace {

namespace fs = std::filesystem;

constexpr const char* record_name = "run.json";

// The names and checksums in an earlier run.json, or nothing if bml did not write it.
Json earlier_outputs(const fs::path& record) {
  if (!fs::is_regular_file(record)) return Json::object();
  try {
    const Json document = parse_json(read_bytes(record));
    if (!document.is_object() || document.value("program", Json()) != "bml" ||
        !document.value("outputs", Json()).is_object())
      return Json::object();
    Json outputs = document["outputs"];
    outputs[record_name] = nullptr;
    return outputs;
  } catch (const InputError&) {
    return Json::object();
  }
}

}  // namespace

ResultFolder::ResultFolder(fs::path path, std::vector<std::string> names, const Inputs& inputs)
    : path_(std::move(path)),
      names_(std::move(names)),
      inputs_(inputs),
      created_(create_folder(path_)),
      lock_(path_, O_RDONLY | O_DIRECTORY) {
  // Where a file system has no locks, the run goes on without one.
  if (flock(lock_.number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    fail("another bml is already writing to {}. Wait for it, or choose another --out.", shown(path_));
  }
  names_.emplace_back(record_name);
  earlier_ = earlier_outputs(path_ / record_name);
  refuse_to_replace_others();
  staging_.emplace(path_ / ".bml-unfinished");
  fs::remove_all(staging_->path());
  create_folder(staging_->path());
}

ResultFolder::~ResultFolder() {
  staging_.reset();
  std::error_code not_empty;
  if (created_) fs::remove(path_, not_empty);
}

void ResultFolder::refuse_to_replace_others() const {
  for (const std::string& name : names_) {
    if (!fs::exists(fs::symlink_status(path_ / name))) continue;
    if (inputs_.includes(path_ / name))
      fail("{} is an input of this run, and would be replaced. Choose another --out.", shown(path_ / name));
    if (!earlier_.contains(name) || fs::is_directory(path_ / name)) {
      fail("{} would be replaced, and no run.json beside it says that bml wrote it. Move it, or choose another --out.",
           shown(path_ / name));
    }
  }
}

void ResultFolder::stage(const std::string& name, const std::function<void(OutputFile&)>& write) {
  OutputFile file(staging_->path() / name);
  write(file);
  file.sync();
  staged_[name] = file.checksum();
}

void ResultFolder::stage_json(const std::string& name, const Json& document) {
  stage(name, [&](OutputFile& file) { file.write(json_text(document)); });
}

void ResultFolder::commit(Json run_record) {
  refuse_to_replace_others();
  std::vector<fs::path> stale;
  for (const auto& [name, sum] : earlier_.items()) {
    const fs::path file = path_ / name;
    const bool is_left_over = name != record_name && !staged_.contains(name) && name.find('/') == std::string::npos;
    if (is_left_over && fs::is_regular_file(file) && !inputs_.includes(path_ / name) &&
        sum == checksum(read_bytes(file)))
      stale.push_back(file);
  }
  const Json outputs = staged_;
  run_record["outputs"] = outputs;
  stage_json(record_name, run_record);

  const auto move_in = [&](const std::string& name) {
    if (std::rename((staging_->path() / name).c_str(), (path_ / name).c_str()) != 0) throw_write_error(path_ / name);
  };
  const auto lock = postpone_interrupt();
  for (const fs::path& file : stale) fs::remove(file);
  // The list goes first, so that even after a crash here every file of bml's is on it.
  move_in(record_name);
  for (const auto& output : outputs.items()) move_in(output.key());
}

}  // namespace bml
