#include "plot/chart.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "bml/result.hpp"
#include "plot/markup.hpp"
#include "support/catch.hpp"

namespace bml::test {
namespace {

using Labels = std::vector<std::string>;

Labels tick_labels(Extent extent, bool logarithmic, bool whole_numbers = false) {
  Labels labels;
  for (const Tick& tick : AxisScale(extent, logarithmic).ticks(6, whole_numbers)) labels.push_back(tick.label);
  return labels;
}

}  // namespace

TEST_CASE("Ticks fall on round values") {
  CHECK(tick_labels({-0.21, 0.3}, false) == Labels{"−0.2", "−0.1", "0", "0.1", "0.2", "0.3"});
  CHECK(tick_labels({0, 2}, false, true) == Labels{"0", "1", "2"});
  CHECK(tick_labels({1e-9, 4e-9}, false) == Labels{"1e-09", "2e-09", "3e-09", "4e-09"});
  CHECK(tick_labels({400, 1e6}, true) == Labels{"1,000", "10,000", "100,000", "1,000,000"});
  CHECK(tick_labels({0.011, 0.0145}, true) == Labels{"0.011", "0.012", "0.013", "0.014"});
}

TEST_CASE("Any span of values gets distinct ticks inside the frame") {
  const double center = GENERATE(0.0, 1.0, -3e-200, 1.7e9, 5e250);
  const double share = GENERATE(0.0, 1e-15, 1e-9, 0.01, 1e6);
  const bool logarithmic = GENERATE(false, true) && center > 0;
  CAPTURE(center, share, logarithmic);
  const AxisScale scale({center, center + std::abs(center) * share}, logarithmic);
  const std::vector<Tick> ticks = scale.ticks(6, false);
  std::set<std::string> labels;
  std::set<double> places;
  for (const Tick& tick : ticks) {
    labels.insert(tick.label);
    places.insert(scale.place(tick.value));
  }
  CHECK(ticks.size() >= 2);
  CHECK(labels.size() == ticks.size());
  CHECK(places.size() == ticks.size());
}

TEST_CASE("A chart puts marks where its ticks say, and leaves out missing ones") {
  const std::string svg =
      svg_of({"t", {"x"}, {"y"}, {{Layer::Shape::line, "red", "", {{0, 0}, {50, 1}, {75, missing}, {100, 0}}}}});
  const auto tick_place = [&](const std::string& label) {
    const std::size_t start = svg.rfind("<text x=\"", svg.find("middle\">" + label + "<")) + 9;
    return svg.substr(start, svg.find('"', start) - start);
  };
  const std::string line = svg.substr(svg.find("stroke=\"red\""));
  CHECK_THAT(line, Contains("d=\"M" + tick_place("0") + " ") && Contains("M" + tick_place("100") + " "));
  CHECK(std::count(line.begin(), line.end(), 'L') == 1);
}

TEST_CASE("Text is escaped, and is cut only between characters") {
  CHECK(escaped("<a href=\"x\">&\n\xEF\xBF\xBF") == "&lt;a href=&quot;x&quot;&gt;&amp; \xEF\xBF\xBD");
  CHECK(fitted("ééééé", 10, 35) == "éé…");
  CHECK(fitted_lines("one two three four", 10, 50, 2) == Labels{"one two", "three f…"});
}

}  // namespace bml::test
