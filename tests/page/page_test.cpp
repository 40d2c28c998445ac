#include "page/page.hpp"

#include "support/catch.hpp"

namespace bml::test {

TEST_CASE("A page keeps to its room, says what it left out, and keeps every plot as a file") {
  Page page("Title", std::string(100'000, '"'));
  page.section("Plots", 20);
  const Chart chart{"../é<", {"x"}, {"y"}, {{Layer::Shape::line, color::blue, "", {{0, 0}, {1, 1}}}}};
  page.charts("kind", std::vector<Chart>(100, chart));
  page.section("Rows", 20);
  page.table({"", {"a"}, std::vector<TextTable::Row>(10'000, {std::string(1000, '<')})});
  page.section("Last", 5);
  page.paragraph("Still here.");
  const ReportFiles files = page.finish();

  const std::string& html = files.at("report.html");
  CHECK(html.size() < 45'000 + 25'000);
  CHECK_THAT(html,
             Contains("more plots of this section") && Contains("the rest is left to") && Contains("Still here."));
  CHECK(files.size() == 101);
  CHECK(files.at("plots/kind.svg") == files.at("plots/kind-100.svg"));
}

}  // namespace bml::test
