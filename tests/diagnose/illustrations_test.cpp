#include <algorithm>
#include <cmath>
#include <set>

#include "analysis/analyze.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"

namespace bml::test {

TEST_CASE("The drawn profile peaks at the coding's fit, and the score is its slope") {
  const Graph graph = nearest_neighbors(scattered_points(3000, 1), 6);
  const auto [result, drawn] = analyze_table(example_frame(graph, 1), graph, {.codings = {.count = 3}});
  const std::vector<ProfilePoint>& profile = drawn.profile;
  REQUIRE(profile.size() > 100);
  const ProfilePoint peak = *std::max_element(profile.begin(), profile.end(),
                                              [](ProfilePoint a, ProfilePoint b) { return a.loglik < b.loglik; });
  CHECK_THAT(peak.psi, WithinAbs(result.codings[0].estimate.back(), 0.01));
  CHECK_THAT(peak.loglik, WithinAbs(result.codings[0].loglik - 0.005, 0.005));
  for (std::size_t step = 1; step < profile.size(); ++step) {
    const ProfilePoint before = profile[step - 1];
    const ProfilePoint after = profile[step];
    CHECK_THAT((after.loglik - before.loglik) / (after.psi - before.psi),
               WithinAbs((before.score + after.score) / 2, 0.05));
  }
}

TEST_CASE("The map's window gives each location its role in the coding") {
  const std::size_t units = GENERATE(300, 5000);
  const Buffer buffer = GENERATE(Buffer{1}, Buffer{0, 1.5});
  const Points points = scattered_points(units, 2);
  const Graph graph = nearest_neighbors(points, 6);
  const Analysis analysis =
      analyze_table(example_frame(graph, 2), graph,
                    {.codings = {.count = 2, .pairs = Share{0.5}, .buffer = buffer}, .exported_codings = 1});

  const auto location = [&](std::size_t row) { return Point2{points.east[row], points.north[row]}; };
  std::set<Point2> paired;
  std::set<Point2> near;
  for (const Link link : analysis.result.exported_codings[0]) {
    for (const std::size_t row : {link.first, link.second}) {
      paired.insert(location(row));
      for (const std::size_t other : buffer.steps == 1 ? graph.neighbors(row) : std::vector<std::size_t>{})
        near.insert(location(other));
      for (std::size_t other = 0; buffer.distance && other < units; ++other) {
        if (std::hypot(points.east[row] - points.east[other], points.north[row] - points.north[other]) <= 1.5)
          near.insert(location(other));
      }
    }
  }
  const CodingWindow& window = analysis.illustrations.window;
  CHECK(window.is_whole == (units == 300));
  CHECK(window.paired.size() + window.buffered.size() + window.free.size() == std::min<std::size_t>(units, 400));
  CHECK(window.pairs.size() > window.paired.size() / 2);
  for (const Point2& point : window.paired) REQUIRE(paired.contains(point));
  for (const Point2& point : window.buffered) REQUIRE((near.contains(point) && !paired.contains(point)));
  for (const Point2& point : window.free) REQUIRE((!near.contains(point) && !paired.contains(point)));
}

}  // namespace bml::test
