#include "support/catch.hpp"
#include "support/input_case.hpp"

namespace bml::test {
namespace {

Outcome fit_labelled(const TemporaryFolder& folder, const std::string& file, const std::string& formula) {
  const Json config{{"data", {{"file", file}, {"id", "id"}, {"coordinates", {"e", "n"}}}},
                    {"model", {{"formula", formula}}},
                    {"codings", {{"count", 10}}}};
  folder.write("fit.json", config.dump());
  return run_bml(folder, {"fit", "fit.json", "--out", "out"});
}

Json labelled_estimates(const std::string& extension, const std::string& formula) {
  const TemporaryFolder folder;
  const Outcome outcome = fit_labelled(folder, source_path("tests/reference/labelled." + extension), formula);
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  return read_json(folder / "out/summary.json")["estimates"];
}

}  // namespace

TEST_CASE("A Stata file gives R's least squares") {
  const InputCase fit("stata-file");
  CHECK(fit.summary()["counts"]["edges"] == 358);
  CHECK_THAT(fit.estimate("ols", "x"), WithinAbs(2.05772, 5e-6));
}

TEST_CASE("Text, dates, times and every kind of missing value are those of the CSV file") {
  const std::string extension = GENERATE("dta", "sav", "sas7bdat", "xpt");
  const std::string formula = "y ~ x + town + as.Date(day) + month(time)";
  CHECK(labelled_estimates(extension, formula) == labelled_estimates("csv", formula));
  const TemporaryFolder folder;
  CHECK(parse_json(run_bml(folder, {"init", source_path("tests/reference/labelled." + extension)}).out)["data"]["id"] ==
        "id");
}

TEST_CASE("Value labels are levels, in the order of their codes") {
  const Json labelled = labelled_estimates(GENERATE("dta", "sav"), "y ~ wall");
  const Json ordered = labelled_estimates("csv", "y ~ factor(wall, levels = c('wood', 'brick', 'stone'))");
  CHECK(labelled[1]["term"] == "wallbrick");
  CHECK(labelled[2]["term"] == "wallstone");
  CHECK(labelled[2]["estimate"] == ordered[2]["estimate"]);
}

TEST_CASE("Value labels give their codes where a number is needed") {
  const std::string term = GENERATE("as.numeric(wall)", "log(wall)", "I(wall == 2)", "I(wall %in% 2:5)",
                                    "ifelse(x > 3, wall, 0)", "factor(wall, levels = c(5, 1, 2))");
  CHECK(labelled_estimates("dta", "y ~ " + term) == labelled_estimates("xpt", "y ~ " + term));
  CHECK(labelled_estimates("dta", "wall ~ x") == labelled_estimates("xpt", "wall ~ x"));
  CHECK(labelled_estimates("dta", "y ~ I(wall >= 'brick')")[1]["estimate"] ==
        labelled_estimates("xpt", "y ~ I(wall >= 2)")[1]["estimate"]);
}

TEST_CASE("New rows come from a statistical file with their ids") {
  const TemporaryFolder folder;
  const std::string file = source_path("tests/reference/labelled.dta");
  fit_labelled(folder, file, "y ~ wall");
  REQUIRE(run_bml(folder, {"predict", "out", file, "--out", "new.csv"}).status == 0);
  CHECK(read_csv(folder / "new.csv").back().at("id") == "60");
}

TEST_CASE("A statistical file that is cut short is refused") {
  const std::string name = std::string("labelled.") + GENERATE("dta", "sav", "sas7bdat");
  const std::string bytes = read_bytes(source_path("tests/reference/" + name));
  const TemporaryFolder folder;
  const Outcome outcome = fit_labelled(folder, folder.write(name, bytes.substr(0, bytes.size() * 3 / 4)), "y ~ x");
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, Contains(name) && Contains("again"));
}

}  // namespace bml::test
