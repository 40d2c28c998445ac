#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/fit_folder.hpp"
#include "support/study_folder.hpp"

namespace bml::test {

TEST_CASE("The format changes what a fit and a study print, and no file") {
  const FitFolder fit;
  const auto printed = [&](const std::string& format) {
    return run_bml(fit, {"fit", "fit.json", "--format", format, "--out", format}).out;
  };
  CHECK_THAT(printed("markdown"), Contains("|  | tuned | se | 95% lower | 95% upper | p-value | besag |"));
  CHECK_THAT(printed("latex"), Contains("\\begin{tabular}{lrrrrrrrr"));
  CHECK(printed("csv") == read_bytes(fit / "latex/estimates.csv"));
  CHECK(printed("json") == read_bytes(fit / "latex/summary.json"));
  CHECK(result_checksums(fit / "json") == result_checksums(fit / "latex"));
  CHECK_THAT(run_bml(fit, {"fit", "fit.json", "--format", "tex"}).err, Contains("--format") && Contains("latex"));

  const StudyFolder study;
  CHECK_THAT(study.study("out", {"--format", "markdown"}).out,
             Contains("**Scenario 2:") && Contains("| besag/jackknife | x1 |"));
  const std::string csv = study.study("out", {"--format", "csv"}).out;
  CHECK(csv == read_bytes(study / "out/performance.csv"));
  CHECK_THAT(run_bml(study, {"table", "out", "out"}).err, Contains("holds a study"));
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

TEST_CASE("bml table drops a factor in any spelling, and says yes once") {
  const FitFolder folder;
  std::string csv = "id,east,north,y,f\n";
  for (int row = 0; row < 100; ++row)
    csv += fmt::format("{},{},{},{},{}\n", row, row % 10, row / 10, row * row % 23, "abc"[row % 3]);
  folder.write("data.csv", csv);
  for (const auto& [name, term] :
       {std::pair{"a", "f"}, {"b", "relevel(factor(f), 'c')"}, {"c", "factor(f, levels = c('b', 'a', 'c'))"}})
    REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", name, "--set", fmt::format("model.formula=y ~ {}", term)})
                .status == 0);
  CHECK_THAT(run_bml(folder, {"table", "a", "b", "c", "--drop", "f", "--format", "markdown"}).out,
             Contains("| f | yes | yes | yes |") && !Contains("| relevel") && !Contains("| factor"));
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
  CHECK_THAT(run_bml(folder, {"table", "a", "--method", "besag/jacknife"}).err,
             Contains(R"(Did you mean "besag/jackknife"?)"));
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

TEST_CASE("A table says what spread's errors are") {
  const FitFolder folder;
  REQUIRE(
      run_bml(folder, {"fit", "fit.json", "--out", "few", "--set", R"(methods=["besag/jackknife", "besag/spread"])"})
          .status == 0);
  CHECK_THAT(run_bml(folder, {"table", "few", "--method", "besag/spread"}).out, Contains("sd across codings"));
}

TEST_CASE("bml table sets the methods of one fit side by side, with the rows that the user chooses") {
  const TemporaryFolder folder;
  const auto fit = [&](const std::string& name, const std::string& formula) {
    return run_bml(
        folder, {"fit", source_path("configs/lucas.json"), "--out", name, "--set", "model.formula=" + formula, "--set",
                 "codings.count=10", "--set", "inference.cutoff=500", "--set", "export.residuals=true", "--set",
                 R"(methods=["ols/conley", "ols/robust", "sem_ml/classical", "pooled/adaptive"])", "--set",
                 R"x(combinations={"turn": "-age / (2 * `I(age^2)`)"})x"});
  };
  const Outcome fitted = fit("a", "log(price) ~ age + I(age^2) + log(TLA) + I(baths == 2) + wall + factor(syear)");
  CHECK_THAT(fitted.out, Contains("\n  robust ") && Contains("adaptive; conley for ols; classical for sem_ml") &&
                             Contains("\nturn ") && Contains("Moran's I"));
  REQUIRE(fit("b", "log(price) ~ age + I(age^2) | syear").status == 0);
  CHECK(read_csv(folder / "a/combinations.csv").at(0).at("interval") == "adaptive");
  CHECK(read_csv(folder / "a/residuals.csv").at(0).at("east") == "484668.14");
  CHECK(exists(folder / "a/plots/map-residuals.svg"));

  const std::vector<std::string> command{"table",
                                         "a:ols/conley",
                                         "a:sem_ml",
                                         "a",
                                         "b",
                                         "--names",
                                         "OLS,SEM,bml,5% & #2",
                                         "--drop",
                                         "syear,wall",
                                         "--drop",
                                         "(Intercept)",
                                         "--label",
                                         "I(baths == 2)TRUE=Two baths",
                                         "--label",
                                         "syear=Year_effects",
                                         "--stars"};
  const auto printed = [&](const std::string& format) {
    std::vector<std::string> arguments = command;
    arguments.insert(arguments.end(), {"--format", format});
    return run_bml(folder, arguments).out;
  };
  CHECK_THAT(printed("markdown"),
             Contains("|  | OLS | SEM | bml |") && Contains("| Two baths |") &&
                 Contains("effects | yes | yes | yes | yes |") && Contains("| wall | yes | yes | yes | no |") &&
                 Contains("| turn |") && Contains("| neighbors | knn, k = 6 |") &&
                 Contains("| cutoff | 500, uniform |  |") && Contains("| tiles |  |  | 128 | 128 |") &&
                 Contains("| AIC | ") && Contains("| within R squared |  |  |  | 0.") && !Contains("1995") &&
                 !Contains("base of wall") && !Contains("Intercept"));
  CHECK_THAT(printed("csv"), Contains("wall,included,yes,yes,yes,no") && Contains("\n,moran,0."));
  CHECK_THAT(run_bml(folder, {"table", "a:ols", "a:pooled", "--keep", "*age*", "--format", "markdown"}).out,
             Contains("|  | ols | pooled |") && Contains("I(age^2)") && !Contains("TLA") && !Contains("psi"));

  const StudyFolder study;
  folder.write("paper.tex", "\\documentclass{article}\\usepackage{booktabs,graphicx}\\begin{document}\n" +
                                printed("latex") + run_bml(folder, {"table", "a", "b", "--format", "latex"}).out +
                                run_bml(folder, {"fit", "a/config.json", "--format", "latex"}).out +
                                study.study("out", {"--format", "latex"}).out +
                                run_bml(study, {"table", "out", "--format", "latex"}).out + "\\end{document}\n");
  const Outcome compiled = run_script(folder, "pdflatex -interaction=nonstopmode -halt-on-error paper.tex");
  CHECK_THAT(compiled.out, Contains("Output written on paper.pdf") && !Contains("Float too large"));

  CHECK_THAT(run_bml(folder, {"table", "a", "--keep", "agee"}).err, Contains(R"(Did you mean "age"?)"));
  CHECK_THAT(run_bml(folder, {"table", "a", "--label", "size=Size"}).err, Contains("no term"));
  CHECK_THAT(run_bml(folder, {"table", "a", "b", "--names", "one"}).err, Contains("1 name for 2 columns"));
  CHECK_THAT(run_bml(folder, {"table", "a:tuned"}).err, Contains("has no method"));
  CHECK_THAT(run_bml(folder, {"table", "a", "--measure", "bias"}).err, Contains("are for a study"));
}

TEST_CASE("A study prints and draws power, and bml table gives any measure as scenarios by methods") {
  const StudyFolder folder;
  const Outcome outcome =
      folder.study("out", {"--set", R"(vary={"design.beta.1": [0, 0.03, 0.5]})", "--set", "design.beta=[0, 1]", "--set",
                           R"(methods=["pooled/adaptive", "ols/robust"])"});
  CHECK_THAT(outcome.out, Contains("x1: power") && Contains("2: beta.1 = 0.03 ") && Contains("100.0 (0.0)"));
  CHECK_THAT(read_bytes(folder / "out/plots/power-x1.svg"), Contains("true x1") && Contains("ols/robust"));

  folder.write("table.csv",
               run_bml(folder, {"table", "out", "--measure", "rmse", "--term", "sigma2", "--format", "csv"}).out);
  const std::vector<CsvRow> table = read_csv(folder / "table.csv");
  std::size_t compared = 0;
  for (const CsvRow& row : read_csv(folder / "out/performance.csv")) {
    if (row.at("measure") != "rmse" || row.at("term") != "sigma2") continue;
    CHECK(table.at(std::stoul(row.at("scenario")) - 1).at(row.at("estimator") + "/" + row.at("interval")) ==
          row.at("value"));
    ++compared;
  }
  CHECK(compared == 6);
  CHECK_THAT(run_bml(folder, {"table", "out"}).out, Contains("x1: coverage %"));
  CHECK_THAT(run_bml(folder, {"table", "out", "--measure", "bais"}).err, Contains("no measure") && Contains("bias"));
  CHECK_THAT(run_bml(folder, {"table", "out", "--term", "x2"}).err, Contains("no term"));
  CHECK_THAT(run_bml(folder, {"table", "out", "--stars"}).err, Contains("takes only"));
}

}  // namespace bml::test
