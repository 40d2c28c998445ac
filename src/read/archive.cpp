#include "read/archive.hpp"

#include <fstream>

#include "config/data_config.hpp"
#include "core/machine.hpp"
#include "input/gzip.hpp"
#include "input/inputs.hpp"
#include "input/line_watch.hpp"
#include "input/modules.hpp"
#include "input/spatial_layer.hpp"
#include "system/file.hpp"

namespace bml {
namespace {

bool has_extension(const Path& member, std::initializer_list<std::string_view> extensions) {
  return std::ranges::count(extensions, lower_case(member.extension().string())) > 0;
}

bool are_companions(const Path& a, const Path& b) {
  return a.parent_path() == b.parent_path() && same_letters(a.stem().string(), b.stem().string());
}

// Text and JSON files are mostly documentation, so they count only where there is nothing else.
std::vector<std::string> tables_among(const std::vector<std::string>& members) {
  std::vector<std::string> tables;
  std::vector<std::string> doubtful;
  for (const Path member : members) {
    const auto is_its_shapes = [&](const std::string& other) {
      return has_extension(other, {".shp"}) && are_companions(member, other);
    };
    if (has_extension(member, {".zip"}) || lower_case(member.stem().string()) == "readme") continue;
    if (has_extension(member, {".dbf"}) && std::ranges::any_of(members, is_its_shapes)) continue;
    if (has_extension(member, {".txt", ".dat", ".json", ".gz"})) {
      doubtful.push_back(member);
    } else if (file_kind(member) != FileKind::text || has_extension(member, {".csv", ".tsv", ".tab"})) {
      tables.push_back(member);
    }
  }
  return tables.empty() ? doubtful : tables;
}

}  // namespace

Archive::Archive(const Path& file, const std::optional<std::string>& layer) : file_(file) {
  reader_function<ListMembers>("GDAL", list_members_symbol, shown(file))(file, members_);
  // macOS adds a hidden twin to each file.
  std::erase_if(members_, [](const Path& member) { return member.filename().string().starts_with('.'); });
  if (members_.empty()) fail("{} is empty, damaged or no zip. Copy or pack it again.", shown(file));
  std::ranges::sort(members_);
  std::vector<std::string> tables = tables_among(members_);
  std::vector<std::string> named;
  for (const Path member : members_) {
    const bool has_that_stem = layer == member.stem().string() && std::ranges::count(tables, member.string()) > 0;
    if (layer == member.string() || layer == member.filename().string() || has_that_stem) named.push_back(member);
  }
  is_named_ = !named.empty();
  if (is_named_) tables = named;
  const bool is_misnamed = layer && !is_named_ && tables.size() == 1 &&
                           (file_kind(tables[0]) != FileKind::layer || has_extension(tables[0], {".shp", ".dbf"}));
  if (tables.size() != 1 || is_misnamed) {
    if (tables.empty()) tables = members_;
    std::ranges::transform(tables, tables.begin(), in_quotes);
    fail("{} holds {}. Set data.layer to the one with the data, or unpack it.", shown(file), listed(tables, 20));
  }
  member_ = tables[0];
}

Archive::~Archive() {
  std::error_code ignored;
  if (!folder_.empty()) remove_all(folder_, ignored);
}

std::string Archive::source() const { return shown(file_) + "/" + printable(member_.string()); }

// The sizes that a zip states may be false, so the limits are checked during unpacking.
std::string Archive::bytes_of(const std::string& member, bool is_text) const {
  std::string bytes;
  LineWatch lines;
  const bool is_whole =
      reader_function<ReadMember>("GDAL", read_member_symbol, shown(file_))(file_, member, [&](std::string_view piece) {
        require_memory(3 * static_cast<double>(bytes.size()), "unpacking " + source(),
                       "Export only the rows and columns in use.");
        bytes += piece;
        if (is_text && !is_gzip(bytes)) lines.require_short(bytes, source());
      });
  if (!is_whole)
    fail("{}: {} is damaged, cut short or under a password. Copy it again, or unpack it.", shown(file_),
         in_quotes(member));
  return bytes;
}

std::string Archive::text_bytes() const { return bytes_of(member_, true); }

Path Archive::unpack() {
  std::error_code ignored;
  const Path temporary = absolute(std::filesystem::temp_directory_path(ignored) / "bml-");
  const auto refuse = [&] {
    fail("cannot unpack {} into {}. Set TMPDIR to a folder with room, or unpack it yourself.", source(),
         temporary.parent_path().string());
  };
  try {
    folder_ = os::make_private_folder(temporary);
  } catch (const std::system_error&) {
    refuse();
  }
  for (const Path member : members_) {
    const bool is_part = are_companions(member, member_) &&
                         has_extension(member, {".shx", ".dbf", ".prj", ".cpg", ".sas7bcat", ".gpkg-wal"});
    if (member != member_ && !is_part && member != member_.parent_path() / "formats.sas7bcat") continue;
    // Only the file name is used, so that no member lands outside the folder.
    if (!(std::ofstream((folder_ / member.filename()).standard(), std::ios::binary)
          << bytes_of(member, false) << std::flush))
      refuse();
  }
  return folder_ / member_.filename();
}

}  // namespace bml
