#include <cmath>

#include "support/catch.hpp"
#include "support/fit_folder.hpp"
#include "support/study_folder.hpp"

namespace bml::test {

TEST_CASE("bml report rebuilds the same bytes, and leaves the rest of the folder as it is") {
  const FitFolder fit;
  const StudyFolder study;
  const bool is_fit = GENERATE(true, false);
  const TemporaryFolder& folder = is_fit ? static_cast<const TemporaryFolder&>(fit) : study;
  const std::vector<std::string> command{is_fit ? "fit" : "study", is_fit ? "fit.json" : "study.json", "--out", "out"};
  REQUIRE(run_bml(folder, command).status == 0);
  const auto before = result_checksums(folder / "out");
  const std::string record = read_bytes(folder / "out/run.json");
  remove(folder / "out/report.html");
  remove_all(folder / "out/plots");

  REQUIRE(run_bml(folder, {"report", "out"}).status == 0);
  CHECK(result_checksums(folder / "out") == before);
  CHECK(read_bytes(folder / "out/run.json") == record);
  REQUIRE(run_bml(folder, {"report", "out", "--out", "copy"}).status == 0);
  CHECK(result_checksums(folder / "copy").at("report.html") == before.at("report.html"));
  CHECK(run_bml(folder, command).status == 0);
}

TEST_CASE("bml report and bml table refuse a folder that is not whole, and change nothing") {
  const FitFolder folder;
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "out"}).status == 0);
  const std::string summary = read_bytes(folder / "out/summary.json");
  const auto patched = [&](const char* pointer, const Json& value) {
    Json document = Json::parse(summary);
    document[Json::json_pointer(pointer)] = value;
    return document.dump();
  };
  const std::string command = GENERATE("report", "table");
  const auto problem = [&](const std::string& text) {
    folder.write("out/summary.json", text);
    const auto before = result_checksums(folder / "out");
    const Outcome outcome = run_bml(folder, {command, "out"});
    CHECK(outcome.status == 2);
    CHECK(result_checksums(folder / "out") == before);
    return outcome.err;
  };
  for (const std::string& text :
       {summary.substr(0, 999), std::string(100'000, '['), patched("/counts", 1), patched("/estimates/0/se", "x")})
    CHECK_THAT(problem(text), Contains("does not hold results as bml writes them"));
  CHECK_THAT(problem(patched("/format_version", 99)), Contains("later version"));
  CHECK_THAT(run_bml(folder, {command, "."}).err, Contains("has no summary.json"));
  CHECK_THAT(run_bml(folder, {command, "none"}).err, Contains("is not a folder"));
}

TEST_CASE("A zip plot misses as often as the study's coverage says") {
  const StudyFolder folder;
  REQUIRE(folder
              .study("out",
                     {"--set", R"(methods=["single/fisher", "besag/bootstrap_basic"])", "--set", "inference.level=0.6"})
              .status == 0);
  const auto performance = read_csv(folder / "out/performance.csv");
  const Json zips = read_json(folder / "out/plot_data.json")["zips"];
  REQUIRE(zips.size() == 16);
  for (const Json& zip : zips) {
    const auto row = std::find_if(performance.begin(), performance.end(), [&](const CsvRow& one) {
      return one.at("scenario") == zip["scenario"].dump() && zip["estimator"] == one.at("estimator") &&
             zip["term"] == one.at("term") && one.at("measure") == "coverage";
    });
    for (const Json& interval : zip["intervals"])
      REQUIRE((interval[1] <= zip["truth"] && zip["truth"] <= interval[2]) ==
              (interval[0] < 100 * std::stod(row->at("value"))));
  }
}

TEST_CASE("A fit and a study never replace each other") {
  const StudyFolder study;
  const FitFolder fit;
  REQUIRE(study.study("out").status == 0);
  REQUIRE(run_bml(fit, {"fit", "fit.json", "--out", "out"}).status == 0);
  CHECK_THAT(run_bml(fit, {"fit", "fit.json", "--out", study / "out"}).err, Contains("holds a study"));
  CHECK_THAT(study.study(fit / "out").err, Contains("holds a fit"));
  CHECK((exists(study / "out/replications.csv") && exists(fit / "out/estimates.csv")));
}

TEST_CASE("A study says how many replications failed and which codings were short, also in its plots") {
  const TemporaryFolder folder;
  folder.write(
      "study.json",
      R"({"design": {"layout": {"type": "lattice", "side": 20}}, "vary": {"codings.pairs": [2, 68]}, "replications": 5, "methods": ["besag/jackknife"]})");
  CHECK_THAT(run_bml(folder, {"study", "study.json", "--out", "out"}).err,
             Contains("scenario 1 (5 of 5)") && Contains("could not reach codings.pairs in scenario 2 ("));
  CHECK_THAT(read_bytes(folder / "out/plots/coverage-x1-besag-jackknife.svg"), Contains("(all failed) 1: pairs = 2"));
}

}  // namespace bml::test
