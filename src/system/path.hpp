#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

namespace bml {

// A path whose text is UTF-8 with forward slashes, on every system. On Windows the standard one would read text in the
// local code page, and lose the letters beyond it.
class Path : public std::filesystem::path {
 public:
  Path() = default;
  Path(std::filesystem::path standard) : path(std::move(standard)) {}
  Path(std::string_view text) : path(std::u8string(text.begin(), text.end())) {}
  Path(const std::string& text) : Path(std::string_view(text)) {}
  Path(const char* text) : Path(std::string_view(text)) {}

  // NOLINTBEGIN(bugprone-derived-method-shadowing-base-method): that is the purpose.
  std::string string() const {
    const std::u8string text = generic_u8string();
    return {text.begin(), text.end()};
  }
  operator std::string() const { return string(); }

  Path parent_path() const { return path::parent_path(); }
  Path filename() const { return path::filename(); }
  Path stem() const { return path::stem(); }
  Path extension() const { return path::extension(); }
  // NOLINTEND(bugprone-derived-method-shadowing-base-method)

  // The standard streams take only this as a path.
  const std::filesystem::path& standard() const { return *this; }

  friend Path operator/(const Path& folder, const Path& name) { return folder.standard() / name.standard(); }
};

}  // namespace bml
