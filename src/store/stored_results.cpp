#include "store/stored_results.hpp"

#include <fmt/ranges.h>

#include "core/fail.hpp"
#include "input/inputs.hpp"
#include "input/text_encoding.hpp"
#include "store/result_folder.hpp"

namespace bml {

namespace {

// Copying may have changed a file's line ends or its indentation, so the document is compared as bml writes it.
void require_listed(const Json& document, const Path& folder, const std::string& name) {
  const Json record = record_in(folder);
  if (record.is_null() || !record["outputs"].contains(name)) return;
  const Json& listed = record["outputs"][name];
  if (listed == checksum(json_text(document)) || listed == checksum(json_line(document) + "\n")) return;
  refuse_unlisted(folder / name);
}

}  // namespace

void refuse_unlisted(const Path& path) {
  fail(
      "{0} does not hold results as bml writes them: it is not the file that {1} lists, so the folder may mix two "
      "runs. "
      "Run the fit or the study again. If you changed the file on purpose, move {1} away.",
      shown(path), record_file_name);
}

void refuse_damaged(const Path& path) {
  fail("{} does not hold results as bml writes them. Restore it, or run the fit or the study again.", shown(path));
}

std::vector<Warning> outdated_result_warnings(const Json& summary, const Path& folder) {
  if (summary["kind"] != "fit") {
    const Json record = record_in(folder);
    const Json version = record.is_null() ? Json() : record.value("version", Json());
    if (version == "0.1.0") {
      return {
          {"outdated_work", fmt::format("bml 0.1 ran {}. Any block intervals for besag, pooled and tuned run short. "
                                        "Repeat the study's command to correct them.",
                                        shown(folder))}};
    }
    if (version != "0.2.0") return {};
    return {
        {"outdated_work", fmt::format("bml 0.2 ran {}. Its results follow rules that have since been corrected, as the "
                                      "changelog lists. Repeat the study's command to renew them.",
                                      shown(folder))}};
  }
  if (summary.contains("companion")) return {};
  if (!summary.contains(Json::json_pointer("/diagnostics/share_of_pairs_crossing"))) {
    return {{"outdated_fit",
             fmt::format("bml 0.1 fitted {}. Its block intervals for besag, pooled and tuned run short, most "
                         "of all where many pairs join two blocks. Fit it again to correct them.",
                         shown(folder))}};
  }
  std::vector<std::string> faults;
  const auto has = [&](const char* key) { return !summary.value(key, Json()).empty(); };
  if (has("absorbed")) faults.emplace_back("intervals run short if the absorbed groups are small and scattered");
  if (has("instruments") || has("combinations"))
    faults.emplace_back("intervals run short for weak instruments and for ratios");
  if (has("impacts"))
    faults.emplace_back("impacts and marginal effects go by term, and lags lack any rows that were left out");
  const Json rows = summary.value("estimates", Json::array());
  if (std::ranges::any_of(rows,
                          [](const Json& row) { return row.is_object() && row.value("interval", Json()) == "scpc"; }))
    faults.emplace_back("scpc is unconditional, and can run short");
  if (faults.empty()) return {};
  return {{"outdated_fit", fmt::format("bml 0.2 fitted {}. Its {}. Fit it again to correct them.", shown(folder),
                                       fmt::join(faults, "; its "))}};
}

Json read_stored(const Path& folder, const std::string& name) {
  const Path path = folder / name;
  if (!is_directory(folder)) fail("{} is not a folder. Give the result folder of a fit or a study.", shown(folder));
  settle_folder(folder);
  if (!exists(path)) {
    fail("{} has no {}. {}", shown(folder), name,
         exists(folder / shard_file_name)
             ? "It is one shard of a study; join them with " BML_OPTION("bml merge") " first."
             : "Give the result folder of a finished fit or study.");
  }
  Json document = parse_stored(decode_text(read_bytes(path), shown(path), std::nullopt));
  if (!document.is_object() || !document.value("format_version", Json()).is_number_unsigned() ||
      !document.value("kind", Json()).is_string())
    refuse_damaged(path);
  if (document["format_version"] > format_version)
    fail("{} was written by a later version of bml. Use that version.", shown(path));
  require_listed(document, folder, name);
  return document;
}

}  // namespace bml
