#include "io/stored_results.hpp"

#include "core/fail.hpp"
#include "io/inputs.hpp"
#include "io/shard_files.hpp"
#include "io/text_encoding.hpp"

namespace bml {

void refuse_damaged(const std::filesystem::path& path) {
  fail("{} does not hold results as bml writes them. Restore it, or run the fit or the study again.", shown(path));
}

Json read_stored(const std::filesystem::path& folder, const std::string& name) {
  const std::filesystem::path path = folder / name;
  if (!is_directory(folder)) fail("{} is not a folder. Give the result folder of a fit or a study.", shown(folder));
  if (!exists(path)) {
    fail("{} has no {}. {}", shown(folder), name,
         exists(folder / shard_file_name) ? "It is one shard of a study; join them with bml merge first."
                                          : "Give the result folder of a finished fit or study.");
  }
  Json document = parse_stored(decode_text(read_bytes(path), shown(path), std::nullopt));
  if (!document.is_object() || !document.value("format_version", Json()).is_number_unsigned() ||
      !document.value("kind", Json()).is_string())
    refuse_damaged(path);
  if (document["format_version"] > format_version)
    fail("{} was written by a later version of bml. Use that version.", shown(path));
  return document;
}

}  // namespace bml
