#include "gdal/archives.hpp"

#include <memory>
#include <stdexcept>

#include <cpl_conv.h>
#include <cpl_error.h>
#include <cpl_string.h>
#include <cpl_vsi.h>
#include <fmt/format.h>

#include "input/spatial_layer.hpp"

namespace bml {
namespace {

using VirtualFile = std::unique_ptr<VSILFILE, int (*)(VSILFILE*)>;

bool has_braces(const std::string& path) { return path.find_first_of("{}") != std::string::npos; }

std::vector<std::string> members_of(const std::string& archive) {
  // With a slash at the end, GDAL does not enter the folders.
  std::string top = path_within(archive);
  top.pop_back();
  const CPLStringList found(VSIReadDirRecursive(top.c_str()));
  std::vector<std::string> members;
  for (int index = 0; index < found.size(); ++index) {
    if (!std::string_view(found[index]).ends_with('/')) members.emplace_back(found[index]);
  }
  return members;
}

// Takes out <tag .../> and <tag ...></tag>, where they have that attribute.
std::string without_empty(std::string_view xml, const std::string& tag, std::string_view attribute) {
  const std::string close = "</" + tag + ">";
  std::string kept;
  for (std::size_t start = 0; (start = xml.find("<" + tag)) != std::string_view::npos;) {
    kept += xml.substr(0, start);
    xml.remove_prefix(start);
    const std::string_view open = xml.substr(0, std::min(xml.size() - 1, xml.find('>')) + 1);
    xml.remove_prefix(open.size());
    const bool is_wanted =
        open.find_first_of(" />") == tag.size() + 1 && open.find(attribute) != std::string_view::npos;
    if (is_wanted && xml.starts_with(close)) {
      xml.remove_prefix(close.size());
    } else if (!is_wanted || !open.ends_with("/>")) {
      kept += open;
    }
  }
  return kept += xml;
}

}  // namespace

std::string path_within(const std::string& archive) {
  // GDAL cannot quote a path that has braces of its own, but then finds the archive by its extension.
  return !has_braces(archive) ? "/vsizip/{" + archive + "}/" : "/vsizip/" + archive + "/";
}

std::string member_text(const std::string& path) {
  GByte* bytes = nullptr;
  vsi_l_offset size = 0;
  VSIStatBufL status;
  if (VSIStatL(path.c_str(), &status) != 0) return "";
  if (VSIIngestFile(nullptr, path.c_str(), &bytes, &size, GIntBig{1} << 32) == 0)
    throw std::runtime_error("a part of the workbook is damaged or too large. Save the sheet as CSV.");
  const std::unique_ptr<GByte, void (*)(void*)> owner(bytes, VSIFree);
  return {reinterpret_cast<const char*>(bytes), static_cast<std::size_t>(size)};
}

TrimmedWorkbook::TrimmedWorkbook(const std::string& workbook)
    : path_(fmt::format("/vsimem/bml-{}.{}", fmt::ptr(this), CPLGetExtension(workbook.c_str()))),
      is_needed_(has_braces(workbook)) {
  for (const std::string& member : members_of(workbook)) {
    std::string text = member_text(path_within(workbook) + member);
    if (member.starts_with("xl/worksheets/")) {
      const std::size_t size = text.size();
      // A cell or a row that does not say where it is takes its place from those before it.
      text = without_empty(without_empty(without_empty(text, "v", ""), "c", " r="), "row", " r=");
      is_needed_ = is_needed_ || text.size() < size;
    }
    const VirtualFile copy(VSIFOpenL((path_within(path_) + member).c_str(), "wb"), VSIFCloseL);
    if (copy) VSIFWriteL(text.data(), 1, text.size(), copy.get());
  }
}

TrimmedWorkbook::~TrimmedWorkbook() { VSIUnlink(path_.c_str()); }

extern "C" void bml_list_members(const std::string& archive, std::vector<std::string>& members) {
  const CPLErrorHandlerPusher silence(CPLQuietErrorHandler);
  members = members_of(archive);
}

extern "C" bool bml_read_member(const std::string& archive, const std::string& member,
                                const std::function<void(std::string_view)>& take) {
  const CPLErrorHandlerPusher silence(CPLQuietErrorHandler);
  CPLErrorReset();
  const std::string path = path_within(archive) + member;
  VSIStatBufL status;
  const VirtualFile file(VSIStatL(path.c_str(), &status) == 0 ? VSIFOpenL(path.c_str(), "rb") : nullptr, VSIFCloseL);
  if (!file) return false;
  std::string piece(1U << 20U, '\0');
  std::int64_t left = status.st_size;
  for (std::size_t size = 0; (size = VSIFReadL(piece.data(), 1, piece.size(), file.get())) > 0;
       left -= static_cast<std::int64_t>(size))
    take({piece.data(), size});
  return left == 0 && CPLGetLastErrorType() < CE_Failure;
}

}  // namespace bml
