#include "support/catch.hpp"
#include "support/fit_folder.hpp"
#include "support/study_folder.hpp"

namespace bml::test {

TEST_CASE("The format changes what a fit and a study print, and no file") {
  const FitFolder fit;
  const auto printed = [&](const std::string& format) {
    return run_bml(fit, {"fit", "fit.json", "--format", format, "--out", format}).out;
  };
  CHECK_THAT(printed("markdown"), Contains("|  | estimate | se |"));
  CHECK_THAT(printed("latex"), Contains("\\begin{tabular}{lrrrrr}"));
  CHECK(printed("csv") == read_bytes(fit / "latex/estimates.csv"));
  CHECK(printed("json") == read_bytes(fit / "latex/summary.json"));
  CHECK(result_checksums(fit / "json") == result_checksums(fit / "latex"));
  CHECK_THAT(run_bml(fit, {"fit", "fit.json", "--format", "tex"}).err, Contains("--format") && Contains("latex"));

  const StudyFolder study;
  CHECK_THAT(study.study("out", {"--format", "markdown"}).out,
             Contains("**Scenario 2:") && Contains("| besag/jackknife | x1 |"));
  const std::string csv = study.study("out", {"--format", "csv"}).out;
  CHECK(csv == read_bytes(study / "out/performance.csv"));
  CHECK_THAT(run_bml(study, {"table", "out"}).err, Contains("holds a study"));
}

TEST_CASE("bml table sets fits side by side") {
  const FitFolder folder;
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "short", "--set", "model.formula=y ~ x1"}).status == 0);
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "long"}).status == 0);

  const std::string text = run_bml(folder, {"table", "short/", "long", "--stars", "--format", "markdown"}).out;
  CHECK_THAT(text, Contains("|  | short | long |") && Contains("| x2 |  | -") && Contains("\\*\\*\\* |") &&
                       Contains("| rows | 3,000 | 3,000 |"));
  CHECK(text.find("| x2 ") < text.find("| sigma2 "));
  CHECK_THAT(run_bml(folder, {"table", "long", "long"}).out, Contains("(1) long") && Contains("(2) long"));

  folder.write("table.csv",
               run_bml(folder, {"table", "short", "long", "--format", "csv", "--method", "pooled/jackknife"}).out);
  const CsvRow slope = read_csv(folder / "table.csv").at(10);
  CHECK(slope == CsvRow{{"term", "x2"},
                        {"statistic", "estimate"},
                        {"short", ""},
                        {"long", read_csv(folder / "long/estimates.csv").at(7).at("estimate")}});
  CHECK(Json::parse(run_bml(folder, {"table", "short", "long", "--format", "json"}).out)["models"][1]["formula"] ==
        "y ~ x1 + x2");
  CHECK_THAT(run_bml(folder, {"table", "long", "--method", "sem_ml/classical"}).err,
             Contains("has no method") && Contains("ols/jackknife"));
}

TEST_CASE("bml table says what each method rests on, and which has no p-values") {
  const FitFolder folder;
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "a", "--set", R"(methods=["pooled/bootstrap_basic"])"}).status ==
          0);
  REQUIRE(
      run_bml(folder, {"fit", "fit.json", "--out", "b", "--set", R"(methods=["ols/classical", "sem_gmm/classical"])"})
          .status == 0);
  CHECK_THAT(run_bml(folder, {"table", "a", "b", "--stars", "--format", "markdown"}).out,
             Contains("| sem\\_gmm/classical |") && Contains("| blocks | 14 |  |") &&
                 Contains("| codings | 1,000 |  |") && Contains("a has no p-values") && !Contains("b has no"));
  CHECK_THAT(run_bml(folder, {"table", "a", "--method", "besag"}).err, Contains(R"(Did you mean "besag/jackknife"?)"));
  CHECK_THAT(run_bml(folder, {"fit", "fit.json", "--set", R"(methods=["ols/classical"])"}).err,
             Contains("The headline is ols/classical, whose intervals are too short"));
}

TEST_CASE("Tables name a factor's base level, and take a:b and b:a as one term") {
  const TemporaryFolder folder;
  const auto fit = [&](const std::string& name, const std::string& formula, const std::string& filter) {
    return run_bml(folder, {"fit", source_path("configs/lucas.json"), "--out", name, "--set",
                            "model.formula=" + formula, "--set", "data.filter=" + filter, "--set", "codings.count=10"});
  };
  CHECK_THAT(fit("all", "log(price) ~ wall + age:baths", "age >= 0").out, Contains("from wall = brick."));
  REQUIRE(fit("some", "log(price) ~ wall + baths:age", "wall != 'brick'").status == 0);
  CHECK_THAT(read_bytes(folder / "all/report.html"), Contains("wall = brick") && Contains("knn, k = 6"));
  CHECK_THAT(run_bml(folder, {"table", "all", "some", "--format", "markdown"}).out,
             Contains("| base of wall | brick | ccbtile |") && Contains("cannot be compared") &&
                 Contains("| age:baths |") && !Contains("baths:age"));
  CHECK_THAT(run_bml(folder, {"table", "all", "some", "--format", "csv"}).out,
             Contains("wall,base_level,brick,ccbtile"));
}

TEST_CASE("A fit says when the within-between test is missing, and a table what spread's errors are") {
  const FitFolder folder;
  CHECK_THAT(run_bml(folder, {"fit", "fit.json", "--out", "few", "--set", "inference.blocks=2", "--set",
                              R"(methods=["besag/jackknife", "besag/spread"])"})
                 .err,
             Contains("equal slopes between pairs is missing"));
  CHECK_THAT(run_bml(folder, {"table", "few", "--method", "besag/spread"}).out, Contains("sd across codings"));
}

}  // namespace bml::test
