#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/fit_folder.hpp"

namespace bml::test {

TEST_CASE("A study of 1,000 scenarios stays under 150 MB, and bml check knows that within a factor of 2") {
  const TemporaryFolder folder;
  Json config = Json::parse(
      R"({"design": {"layout": {"type": "lattice", "side": 8}, "predictors": [{}, {}, {}]}, "replications": 2})");
  for (int seed = 1; seed <= 1000; ++seed) config["vary"]["seed"].push_back(seed);
  folder.write("study.json", config.dump());
  REQUIRE(run_bml(folder, {"study", "study.json", "--out", "out", "--threads", "2"}).status == 0);
  const double used = read_json(folder / "out/run.json")["peak_memory_bytes"].get<double>() / 1e6;
  CHECK(used < 150);
  const std::string plan = run_bml(folder, {"check", "study.json", "--threads", "2"}).out;
  CHECK_THAT(std::log2(std::stod(plan.substr(plan.rfind("about ") + 6)) / used), WithinAbs(0, 1));
}

TEST_CASE("A lack of memory inside a replication stops the study, and is no result") {
  // The sparse factor of sem_ml is first needed there.
  const TemporaryFolder folder;
  folder.write("study.json", R"({"design": {"layout": {"type": "uniform", "n": 20000}}, "neighbors": {"k": 100},
      "codings": {"count": 1}, "methods": ["sem_ml/classical"], "replications": 1})");
  const Outcome outcome =
      run_bml(folder, {"study", "study.json", "--out", "out", "--threads", "1"}, "ulimit -v 130000");
  INFO(outcome.err);
  CHECK(outcome.status != 0);
  CHECK_THAT(outcome.err, Contains("memory"));
  CHECK_FALSE(exists(folder / "out/replications.csv"));
}

TEST_CASE("More threads than the address space holds become fewer") {
  const FitFolder folder;
  const Outcome outcome = run_bml(folder, {"fit", "fit.json", "--out", "out", "--threads", "64"}, "ulimit -v 1000000");
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.err, Contains("threads and not 64"));
}

TEST_CASE("A small gzip file with a huge line is refused at the limit") {
  const FitFolder folder;
  const Outcome outcome = run_script(
      folder,
      "head -c 10000000 /dev/zero | tr '\\0' x | gzip >part.gz; for i in $(seq 100); do cat part.gz; done >big.gz;"
      "ulimit -v 700000; bml fit fit.json --set data.file=big.gz");
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, Contains("the limit for a line"));
}

TEST_CASE("A level too near 1 is refused, and a closed pipe leaves nothing unfinished") {
  const FitFolder folder;
  const Outcome level = run_bml(folder, {"fit", "fit.json", "--set", "inference.level=0.9999999999999999"});
  CHECK(level.status == 2);
  CHECK_THAT(level.err, Contains("inference.level"));

  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "plain"}).status == 0);
  // The pipe's reader has gone before bml starts.
  CHECK(run_script(folder, "exec 3> >(true); wait $!; bml fit fit.json --out piped >&3 2>&3").status == 0);
  CHECK(result_checksums(folder / "piped") == result_checksums(folder / "plain"));
  CHECK_FALSE(exists(folder / "piped/.bml-unfinished"));
}

TEST_CASE("Control codes in a factor level are shown as text") {
  const FitFolder folder;
  std::string csv = "id,east,north,y,f\n";
  for (int row = 0; row < 200; ++row)
    csv += fmt::format("{},{},{},{},{}\n", row, row % 15, row / 15, row * row % 17,
                       row < 2 ? "z\x1b[2J\u009b\u202e\u202c" : "a");
  folder.write("data.csv", csv);
  const Outcome outcome = run_bml(folder, {"fit", "fit.json", "--set", "model.formula=y ~ f"});
  for (const std::string& text : {outcome.out, outcome.err}) {
    CHECK_THAT(text, Contains(R"(z\x1b[2J\u009b\u202e)"));
    CHECK(text.find_first_of("\x1b\x9b\xae") == std::string::npos);
  }
}

TEST_CASE("A folder that mixes two runs is refused, and one with other line ends is not") {
  const FitFolder folder;
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "a"}).status == 0);
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "b", "--set", "seed=2"}).status == 0);
  CHECK(run_script(folder, "sed -i 's/$/\\r/' a/summary.json; bml table a").status == 0);
  for (const char* command : {"table", "report"})
    CHECK_THAT(run_script(folder, fmt::format("cp b/summary.json a; bml {} a", command)).err,
               Contains("may mix two runs"));
}

TEST_CASE("A small gzip file with a huge quoted cell of short lines is refused at the limit") {
  const TemporaryFolder folder;
  folder.write("fit.json", R"({"data": {"file": "big.gz", "coordinates": ["e", "n"]}, "model": {"formula": "y ~ 1"}})");
  const Outcome outcome = run_script(
      folder,
      "(printf 'e,n,y\\n1,2,\"'; head -c 70000000 /dev/zero | tr '\\0' '\\n') | gzip -1 >big.gz; bml check fit.json");
  CHECK_THAT(outcome.err, Contains("line 2: it unpacks to more than"));
}

}  // namespace bml::test
