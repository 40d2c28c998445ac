#include "neighbors/contiguity.hpp"

#include "support/catch.hpp"
#include "support/examples.hpp"

namespace bml::test {

TEST_CASE("Square polygons are contiguous as their grid is, despite rounding") {
  const Points corners = grid_points(9);
  std::vector<Ring> rings;
  for (std::size_t row = 0; row < 81; ++row) {
    const double x = 0.1 * corners.east[row];
    const double y = 0.1 * corners.north[row];
    rings.push_back({row, {{x, y}, {x + 0.1, y}, {x + 0.1, y + 0.1}, {x, y + 0.1}, {x, y}}});
  }
  const Contiguity contiguity = GENERATE(Contiguity::rook, Contiguity::queen);
  CHECK(Space::of(linked_neighbors(corners, contiguity_links(rings, 81, contiguity))).neighbors.pairs() ==
        Space::of(grid_neighbors(corners, contiguity)).neighbors.pairs());
}

}  // namespace bml::test
