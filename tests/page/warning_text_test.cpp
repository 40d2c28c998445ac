#include "page/warning_text.hpp"

#include <regex>
#include <set>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "typeset/text_table.hpp"

namespace bml::test {

TEST_CASE("A warning takes three lines at most, and keeps its advice and its code") {
  CHECK(brief_warning({"islands", "Two islands. Link them."}) == "warning: Two islands. Link them. [islands]");
  const std::string gap = GENERATE(" ", "");
  std::string names;
  for (int name = 0; name < 100; ++name) names += "région" + std::to_string(name) + gap;
  const std::string brief = brief_warning({"rare_dummy", "Rare: " + names + ". Merge or drop them."});
  const std::string lines = wrapped(brief);
  CHECK(std::count(lines.begin(), lines.end(), '\n') <= 3);
  CHECK(brief.size() <= 330);
  CHECK(brief.ends_with("... Merge or drop them. [rare_dummy]"));
}

TEST_CASE("Each warning's code has a heading in the manual, and each heading a warning") {
  // A warning starts with its code in braces. So do a few other things, which are never followed by a sentence.
  const std::regex start(
      R"x([{ ]"([a-z]+(?:_[a-z]+)+|islands)",\s+(fmt::format\(\s*"[^"]* [a-z]+ [a-z]+ |"[A-Za-z][^"]* |message|unmatched|missing_rows))x");
  std::string source;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_path("src"))) {
    if (entry.is_regular_file() && entry.path().parent_path().filename() != "report" &&
        entry.path().filename() != "row_status.hpp")
      source += read_bytes(entry.path());
  }
  std::set<std::string> codes;
  for (std::sregex_iterator match(source.begin(), source.end(), start); match != std::sregex_iterator(); ++match)
    codes.insert((*match)[1]);
  CHECK(codes.size() > 45);
  for (const std::string& code : codes) {
    CAPTURE(code);
    CHECK(warning_explanation(code).ends_with('.'));
  }
  const std::string page = read_bytes(source_path("docs/warnings.md"));
  for (std::size_t at = page.find("\n### "); at != std::string::npos; at = page.find("\n### ", at + 1)) {
    const std::string heading = page.substr(at + 5, page.find('\n', at + 1) - at - 5);
    CAPTURE(heading);
    CHECK(source.find('"' + heading + '"') != std::string::npos);
  }
  CHECK(warning_explanation("unknown").empty());
}

}  // namespace bml::test
