#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/fit_folder.hpp"
#include "support/program.hpp"

namespace bml::test {

TEST_CASE("Predictions have the same bytes on any number of threads and with any vector code") {
  const FitFolder folder;
  folder.write("new.csv", example_csv(12'000, 2));
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "out", "--set", "model.spatial_lag=true"}).status == 0);
  const auto predicted = [&](const char* threads, const char* setup) {
    const Outcome outcome = run_bml(
        folder, {"predict", "out", "new.csv", "--out", "p.csv", "--accuracy", "--map", "map.svg", "--threads", threads},
        setup);
    REQUIRE(outcome.status == 0);
    CHECK_THAT(outcome.out, Contains("covered at 95%"));
    return outcome.out + read_bytes(folder / "p.csv") + read_bytes(folder / "map.svg");
  };
  const bool are_same = predicted("1", "true") == predicted("5", "export BML_VECTOR_CODE=off");
  CHECK(are_same);
  CHECK_THAT(read_bytes(folder / "map.svg"), Contains("Width of its 95% interval"));
}

TEST_CASE("predict says what its options lack") {
  const FitFolder folder;
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "out", "--set", "model.formula=exp(y) ~ x1"}).status == 0);
  const auto [words, message] =
      GENERATE(table<std::string, std::string>({{"", "or --accuracy"},
                                                {"data.csv", "--out is required"},
                                                {"--accuracy --level 95", "--level"},
                                                {"--accuracy --scale response", "the response is exp(y)"},
                                                {"--accuracy --map m.svg", "needs new rows"},
                                                {"data.csv --out p.csv --map m.png", "ends in .svg"}}));
  const Outcome outcome = run_script(folder, "bml predict out " + words);
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, Contains(message));
}

}  // namespace bml::test
