#include "gaps.hpp"

#include "support/catch.hpp"

namespace bml::test {

TEST_CASE("Predictions cover at every distance from data, and are never clearly worse than least squares") {
  using gaps::Extra;
  const gaps::Design design =
      GENERATE(gaps::Design{.name = "two scales", .points = 4000},
               gaps::Design{.name = "slopes", .points = 4000, .stretch = 3, .regional_slope = 1},
               gaps::Design{.name = "weights", .points = 4000, .extra = Extra::weighted_errors},
               gaps::Design{.name = "lag", .points = 4000, .field = 0.3, .noise = 1, .extra = Extra::lag},
               gaps::Design{.name = "counts", .points = 4000, .noise = 0, .family = Family::poisson},
               gaps::Design{.name = "chances", .points = 4000, .noise = 0, .family = Family::probit});
  const std::vector<gaps::ClassScore> scores = gaps::score(design, 20);
  for (std::size_t index = 0; index < scores.size(); ++index) {
    const auto& [coverage, loss, length] = scores[index];
    CAPTURE(design.name, index);
    CHECK_THAT(coverage.value, WithinAbs(0.945, 0.025 + 2 * coverage.error));
    CHECK(loss.value < 1 + 2 * loss.error);
    CHECK(length < 1.1);
  }
  CHECK(scores[0].loss.value < 0.85);
}

}  // namespace bml::test
