#include <set>
#include <sstream>

#include "bml/bml.hpp"
#include "config/study_config.hpp"
#include "core/names.hpp"
#include "input/config_file.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace bml::test {
namespace {

// The pieces of a text that lie between an opening and the next closing.
std::vector<std::string> pieces_between(const std::string& text, const std::string& opening,
                                        const std::string& closing) {
  std::vector<std::string> pieces;
  for (std::size_t begin = text.find(opening); begin != std::string::npos; begin = text.find(opening, begin)) {
    begin += opening.size();
    const std::size_t end = std::min(text.find(closing, begin), text.size());
    pieces.push_back(text.substr(begin, end - begin));
    begin = end + closing.size();
  }
  return pieces;
}

std::vector<std::string> words_of(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), std::istream_iterator<std::string>()};
}

}  // namespace

TEST_CASE("The README and the tutorials run as they are shown") {
  const std::string page = GENERATE("README.md", "docs/tutorial-fit.md", "docs/tutorial-lag.md",
                                    "docs/tutorial-panel.md", "docs/tutorial-families.md", "docs/tutorial-study.md");
  const TemporaryFolder folder;
  copy(source_path("configs"), folder / "configs", std::filesystem::copy_options::recursive);
  // The program is already built, and `./run test` is what runs this.
  permissions(folder.write("run", "#!/bin/sh\n[ \"$1\" = test ] || exec bml \"$@\"\n"),
              std::filesystem::perms::owner_all);

  const std::vector<std::string> blocks = pieces_between(read_bytes(source_path(page)), "```", "```");
  REQUIRE(blocks.size() > 2);
  Outcome last{};
  for (const std::string& block : blocks) {
    CAPTURE(page, block);
    const std::string content = block.substr(block.find('\n') + 1);
    if (block.starts_with("sh\n")) {
      last = run_script(folder, content);
      INFO(last.err);
      REQUIRE(last.status == 0);
    } else if (!block.starts_with("python\n") && !block.starts_with("r\n")) {
      // The packages' own tests run those. Any other block is a part of what the last one printed.
      CHECK_THAT(last.out + last.err, Contains(content));
    }
  }
}

TEST_CASE("Each published study has results for the scenarios and methods of its config") {
  std::size_t studies = 0;
  for (const auto& entry : std::filesystem::directory_iterator(source_path("configs/studies"))) {
    CAPTURE(entry.path());
    const StudyConfig config = ConfigFile(entry.path(), {}).read(read_study_config);
    std::set<std::string> planned;
    for (std::size_t index = 0; index < config.scenarios.size(); ++index) {
      for (const Method method : config.scenarios[index].analysis.options.methods)
        planned.insert(std::to_string(index + 1) + " " + name(method));
    }
    std::set<std::string> published;
    for (const CsvRow& row : read_csv(source_path("results/published") / Path(entry.path()).stem() / "performance.csv"))
      published.insert(row.at("scenario") + " " + row.at("estimator") + "/" + row.at("interval"));
    CHECK(published == planned);
    ++studies;
  }
  CHECK(studies == 21);
}

TEST_CASE("The docs' links lead to files") {
  std::vector<Path> pages{source_path("README.md")};
  for (const auto& entry : std::filesystem::directory_iterator(source_path("docs"))) {
    if (entry.path().extension() == ".md") pages.emplace_back(entry.path());
  }
  for (const Path& page : pages) {
    for (const std::string& link : pieces_between(read_bytes(page), "](", ")")) {
      CAPTURE(page, link);
      CHECK(exists(page.parent_path() / link.substr(0, link.find('#'))));
    }
  }
  for (const char* file : {"CITATION.cff", "bindings/r/DESCRIPTION"})
    CHECK_THAT(read_bytes(source_path(file)),
               Contains("\nversion: " + std::string(version()) + "\n", Catch::CaseSensitive::No));
}

TEST_CASE("Completion offers the commands and options, and the man page has them all") {
  const TemporaryFolder folder;
  const auto offered = [&](const std::string& line) {
    return words_of(
        run_script(folder, "source '" + source_path("src/cli/completion.bash").string() + "'; COMP_WORDS=(bml " + line +
                               "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _bml bml; echo \"${COMPREPLY[@]}\"")
            .out);
  };
  using Words = std::vector<std::string>;
  CHECK(offered("s") == Words{"study", "simulate", "schema"});
  CHECK(offered("--v") == Words{"--version"});
  CHECK(offered("study x.json --fo") == Words{"--format", "--force"});
  CHECK(offered("fit --format l") == Words{"latex"});
  CHECK(offered("fit ''").empty());

  const std::string manual = read_bytes(source_path("docs/bml.1"));
  const Words commands = offered("''");
  REQUIRE(commands.size() >= 9);
  for (const std::string& command : commands) {
    CHECK_THAT(manual, Contains("\"bml " + command + " "));
    for (const std::string& option : offered(command + " --"))
      CHECK_THAT(manual, Contains("\\-\\-" + option.substr(2)));
  }
}

}  // namespace bml::test
