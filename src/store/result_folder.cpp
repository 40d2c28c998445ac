#include "store/result_folder.hpp"

#include "core/fail.hpp"

namespace bml {
namespace {

namespace fs = std::filesystem;

bool is_plot(const std::string& name) { return Path(name).parent_path() == plots_folder_name; }

}  // namespace

Json record_in(const Path& folder) {
  if (!fs::is_regular_file(folder / record_file_name)) return {};
  const Json record = parse_stored(read_bytes(folder / record_file_name));
  const bool is_ours =
      record.is_object() && record.value("program", Json()) == "bml" && record.value("outputs", Json()).is_object();
  return is_ours ? record : Json();
}

ResultFolder::ResultFolder(Path path, const std::vector<std::string>& names, const Inputs& inputs)
    : path_(std::move(path)), inputs_(inputs), created_(create_folder(path_)), lock_(path_) {
  undo_replacement(path_);
  earlier_record_ = record_in(path_);
  if (!earlier_record_.is_null()) {
    earlier_ = earlier_record_["outputs"].get<std::map<std::string, Json>>();
    earlier_[record_file_name] = nullptr;
  }
  for (const std::string& name : names) refuse_to_replace(name);
  refuse_to_replace(record_file_name);
  if (const auto plots = fs::symlink_status(path_ / plots_folder_name); exists(plots) && !is_directory(plots))
    fail("{} is in the way of bml's folder of plots. Move it, or choose another " BML_OPTION("--out") ".",
         shown(path_ / plots_folder_name));
  staging_.emplace(path_ / ".bml-unfinished");
  fs::remove_all(staging_->path());
  create_folder(staging_->path() / plots_folder_name);
}

ResultFolder::~ResultFolder() {
  staging_.reset();
  lock_.reset();
  std::error_code not_empty;
  if (created_) fs::remove(path_, not_empty);
}

void ResultFolder::require_kind(const std::string& kind) const {
  const Json command = earlier_record_.is_null() ? Json() : earlier_record_.value("command", Json());
  const std::string earlier = command == "fit" ? "fit" : command == "study" || command == "merge" ? "study" : kind;
  if (earlier != kind)
    fail(
        "{} holds a {}, whose results a {} would remove. Choose another " BML_OPTION("--out") ", or delete the folder.",
        shown(path_), earlier, kind);
}

void ResultFolder::refuse_to_replace(const std::string& name) const {
  if (!fs::exists(fs::symlink_status(path_ / name))) return;
  if (inputs_.includes(path_ / name))
    fail("{} is an input of this run, and would be replaced. Choose another " BML_OPTION("--out") ".",
         shown(path_ / name));
  if (!earlier_.contains(name) || fs::is_directory(path_ / name)) {
    fail(
        "{} would be replaced, and no run.json beside it says that bml wrote it. Move it, or choose "
        "another " BML_OPTION("--out") ".",
        shown(path_ / name));
  }
}

void ResultFolder::stage(const std::string& name, const std::function<void(OutputFile&)>& write) {
  OutputFile file(staging_->path() / name);
  write(file);
  // Waiting for the disk would take longer than drawing, and `bml report` can draw a plot again.
  if (!is_plot(name)) file.sync();
  file.close();
  const std::scoped_lock lock(mutex_);
  staged_[name] = file.checksum();
}

void ResultFolder::stage_json(const std::string& name, const Json& document) {
  stage(name, [&](OutputFile& file) { file.write(json_text(document)); });
}

void ResultFolder::stage_texts(const std::map<std::string, std::string>& texts_by_name) {
  for (const auto& text : texts_by_name) stage(text.first, [&](OutputFile& file) { file.write(text.second); });
}

void ResultFolder::commit(Json run_record) { move_in(std::move(run_record), {}); }

void ResultFolder::amend(Json run_record) {
  std::map<std::string, Json> kept = earlier_;
  std::erase_if(kept, [](const auto& file) { return file.first == record_file_name || is_plot(file.first); });
  move_in(earlier_record_.is_null() ? std::move(run_record) : earlier_record_, std::move(kept));
}

void ResultFolder::move_in(Json run_record, std::map<std::string, Json> outputs) {
  for (const auto& [name, sum] : staged_) {
    refuse_to_replace(name);
    outputs[name] = sum;
  }
  refuse_to_replace(record_file_name);
  std::vector<std::string> stale;
  for (const auto& [name, sum] : earlier_) {
    const Path file = path_ / name;
    const bool is_left_over = !outputs.contains(name) && is_result_name(name);
    if (is_left_over && fs::is_regular_file(file) && !inputs_.includes(file) && sum == checksum(read_bytes(file)))
      stale.push_back(name);
  }

  run_record["outputs"] = outputs;
  stage_json(record_file_name, run_record);
  std::vector<std::string> names;
  names.reserve(staged_.size());
  for (const auto& file : staged_) names.push_back(file.first);
  replace_files(path_, staging_->path(), names, stale);
}

}  // namespace bml
