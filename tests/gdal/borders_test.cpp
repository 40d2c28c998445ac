#include "support/columbus_folder.hpp"
#include "support/input_case.hpp"

namespace bml::test {

TEST_CASE("Borders without a common vertex are found, with a warning, unless neighbors.snap is false") {
  const InputCase found("borders-without-vertex");
  CHECK(found.summary()["counts"]["edges"] == 261);
  CHECK_THAT(found.outcome.err, Contains("Added 171 links"));
  CHECK(InputCase("borders-without-vertex", "neighbors.snap=false").summary()["counts"]["edges"] == 90);
}

TEST_CASE("neighbors.snap closes gaps, and a corner still makes no rook") {
  // Seven by seven squares of 100 m, with 2 cm between the columns. A degree is about 111,195 m.
  const ColumbusFolder folder;
  const double meter = GENERATE(1.0, 1 / 111'195.0);
  std::string csv = "POLYID,CRIME,WKT\n";
  for (int row = 0; row < 7; ++row) {
    for (int column = 0; column < 7; ++column) {
      csv += fmt::format("{0},{1},\"POLYGON(({2} {4},{3} {4},{3} {5},{2} {5},{2} {4}))\"\n", 7 * row + column,
                         (row + column * column) % 5, 100 * column * meter, (100 * column + 99.98) * meter,
                         100 * row * meter, 100 * (row + 1) * meter);
    }
  }
  folder.write("t.csv", csv);
  const auto edges = [&](const std::string& type, const std::string& snap) {
    return folder.summary({"data.file=t.csv", "model.formula=CRIME ~ 1", fmt::format("data.geographic={}", meter < 1),
                           "neighbors.type=" + type, "neighbors.snap=" + snap})["counts"]["edges"];
  };
  CHECK(edges("queen", "0") == 42);
  CHECK(edges("queen", "0.01") == 42);
  CHECK(edges("queen", "0.05") == 156);
  CHECK(edges("rook", "0.05") == 84);
}

}  // namespace bml::test
