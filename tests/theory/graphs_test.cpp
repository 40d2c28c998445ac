#include "graphs.hpp"

#include <cmath>

#include "support/catch.hpp"

namespace bml::test {

TEST_CASE("Without coordinates, the adaptive interval keeps its level and its length") {
  using graphs::Links;
  const graphs::Design design =
      GENERATE(graphs::Design{"long range", Links::nearest, 0.1}, graphs::Design{"clusters", Links::clusters},
               graphs::Design{"network", Links::network});
  CAPTURE(design.name);
  const graphs::Scores scores = graphs::score(design, 600);
  CHECK_THAT(scores.adaptive.coverage, WithinAbs(0.955, 0.01 + 3 * std::sqrt(0.95 * 0.05 / 600)));
  CHECK_THAT(scores.adaptive.length, WithinAbs(1.05, 0.2));
}

}  // namespace bml::test
