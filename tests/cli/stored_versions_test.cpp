#include "support/catch.hpp"
#include "support/study_folder.hpp"

namespace bml::test {
namespace {

struct StoredFolder : TemporaryFolder {
  explicit StoredFolder(const std::string& name) {
    copy(source_path("tests/reference/" + name), path(), std::filesystem::copy_options::recursive);
  }

  std::size_t resumed(const std::string& out) const {
    return read_json(path() / out / "run.json")["resumed_replications"];
  }
};

// Work that is kept from another machine may differ in its last digits.
void check_same_numbers(const Path& found, const Path& expected, std::initializer_list<const char*> columns) {
  const std::vector<CsvRow> found_rows = read_csv(found / "replications.csv");
  const std::vector<CsvRow> expected_rows = read_csv(expected / "replications.csv");
  REQUIRE(found_rows.size() == expected_rows.size());
  for (std::size_t row = 0; row < found_rows.size(); ++row) {
    for (const char* column : columns) {
      CAPTURE(row, column);
      if (found_rows[row].at(column).empty() && expected_rows[row].at(column).empty()) continue;
      CHECK_THAT(std::stod(found_rows[row].at(column)), WithinAbs(std::stod(expected_rows[row].at(column)), 1e-9));
    }
  }
}

}  // namespace

TEST_CASE("What format version 1 stored still opens, and its block intervals are done again") {
  const StoredFolder folder("format_1");
  const Outcome table = run_bml(folder, {"table", "fit"});
  CHECK_THAT(table.out, Contains("HOVAL"));
  CHECK_THAT(table.err, Contains("Fit it again"));
  for (const char* name : {"fit", "study"}) {
    const Outcome report = run_bml(folder, {"report", name});
    CHECK(report.status == 0);
    CHECK_THAT(report.err, Contains("bml 0.1") && Contains("run short"));
  }

  REQUIRE(run_bml(folder, {"study", "study/config.json", "--out", "fresh"}).status == 0);
  check_same_numbers(folder / "fresh", folder / "study", {"truth", "estimate"});
  CHECK_THAT(run_bml(folder, {"study", "study/config.json", "--out", "study"}).err,
             Contains("Doing 5 replications again"));
  CHECK(result_checksums(folder / "study") == result_checksums(folder / "fresh"));
  CHECK_THAT(run_bml(folder, {"study", "study/config.json", "--out", "study"}).err, !Contains("again"));
  CHECK(folder.resumed("study") == 5);
}

TEST_CASE("Shards of format version 1 merge and resume under one rule") {
  // The first scenario has block intervals of pairs, and the second none.
  const StoredFolder folder("format_1_shards");
  REQUIRE(run_bml(folder, {"study", "study.json", "--out", "fresh"}).status == 0);
  const bool is_mixed = GENERATE(false, true);
  if (is_mixed) {
    CHECK_THAT(run_bml(folder, {"study", "study.json", "--shard", "2/2", "--out", "shard-2"}).err,
               Contains("Doing 2 replications again"));
    CHECK(folder.resumed("shard-2") == 2);
  }
  CHECK_THAT(run_bml(folder, {"merge", "shard-1", "shard-2", "--out", "merged"}).err,
             Contains(is_mixed ? "Doing 2 replications" : "Doing 4 replications"));
  check_same_numbers(folder / "merged", folder / "fresh", {"truth", "estimate", "se"});
  REQUIRE(run_bml(folder, {"study", "study.json", "--out", "merged"}).status == 0);
  CHECK(folder.resumed("merged") == 8);
}

TEST_CASE("Without their input files, shards of format version 1 merge only with each other") {
  const StoredFolder folder("format_1_shards");
  const Outcome outcome = run_bml(folder, {"merge", "file-shard-1", "file-shard-2", "--out", "merged"});
  CHECK(outcome.status == 0);
  CHECK_THAT(read_bytes(folder / "merged/summary.json"), Contains("outdated_work"));

  const std::string places = "design.layout.file=" + source_path("configs/data/columbus.csv").string();
  REQUIRE(
      run_bml(folder, {"study", "file-shard-2/config.json", "--set", places, "--shard", "2/2", "--out", "file-shard-2"})
          .status == 0);
  CHECK_THAT(run_bml(folder, {"merge", "file-shard-1", "file-shard-2", "--out", "mixed"}).err,
             Contains("error: bml 0.1 ran file-shard-1"));
  CHECK(run_bml(folder, {"merge", "file-shard-2", "file-shard-1", "--out", "redone"}).status == 0);
  CHECK_THAT(read_bytes(folder / "redone/summary.json"), !Contains("outdated_work"));
}

TEST_CASE("A checkpoint that nothing outdates resumes, and comes out the same when it is run again") {
  const StoredFolder folder(GENERATE("format_2", "format_3"));
  for (const char* out : {"study", "fresh"})
    REQUIRE(run_bml(folder, {"study", "study.json", "--out", out}).status == 0);
  CHECK(folder.resumed("study") == 8);
  check_same_numbers(folder / "study", folder / "fresh", {"truth", "estimate", "lower", "upper"});
}

TEST_CASE("What bml 0.2 stored opens, and the work that has changed since is done again") {
  // The first scenario has tuned and adaptive, the second absorbed effects, and the third neither.
  const StoredFolder folder("format_2_outdated");
  const Outcome table = run_bml(folder, {"table", "fit"});
  CHECK_THAT(table.out, Contains("pooled/adaptive") && Contains("psi"));
  CHECK_THAT(table.err, Contains("bml 0.2 fitted") && Contains("Fit it again"));
  for (const char* name : {"fit", "study"}) {
    const Outcome report = run_bml(folder, {"report", name});
    CHECK(report.status == 0);
    CHECK_THAT(report.err, Contains("bml 0.2"));
  }

  REQUIRE(run_bml(folder, {"study", "study.json", "--out", "fresh"}).status == 0);
  CHECK_THAT(run_bml(folder, {"study", "study.json", "--out", "study"}).err,
             Contains("Doing 8 replications again, which bml 0.2"));
  CHECK(folder.resumed("study") == 4);
  check_same_numbers(folder / "study", folder / "fresh", {"estimate"});
  CHECK_THAT(run_bml(folder, {"study", "study.json", "--out", "study"}).err, !Contains("again"));
  CHECK(folder.resumed("study") == 12);

  const bool is_mixed = GENERATE(false, true);
  if (is_mixed) REQUIRE(run_bml(folder, {"study", "study.json", "--shard", "2/2", "--out", "shard-2"}).status == 0);
  CHECK_THAT(run_bml(folder, {"merge", "shard-1", "shard-2", "--out", "merged"}).err,
             Contains(is_mixed ? "Doing 4 replications" : "Doing 8 replications"));
  check_same_numbers(folder / "merged", folder / "fresh", {"estimate", "lower", "upper"});
}

TEST_CASE("Another study's records are refused") {
  const StudyFolder folder;
  REQUIRE(folder.study("a", {"--shard", "1/2"}).status == 0);
  REQUIRE(folder.study("b", {"--shard", "2/2"}).status == 0);
  REQUIRE(folder.study("other", {"--shard", "2/2", "--set", "seed=2"}).status == 0);
  const auto foreign = GENERATE(true, false) ? folder / "other" : source_path("tests/reference/format_1/study");
  folder.write("b/checkpoint/records.bin", read_bytes(foreign / "checkpoint/records.bin"));
  CHECK_THAT(run_bml(folder, {"merge", "a", "b", "--out", "merged"}).err, Contains("records of another study"));
  CHECK_THAT(folder.study("b", {"--shard", "2/2"}).err, Contains("records of another study"));
}

TEST_CASE("A study that began with the five default methods of bml 0.1 grows by the others") {
  const StudyFolder folder;
  const std::string five =
      R"(methods=["besag/jackknife", "pooled/jackknife", "tuned/jackknife", "single/fisher", "ols/jackknife"])";
  REQUIRE(folder.study("five", {"--set", five}).status == 0);
  REQUIRE(folder.study("resumed", {"--set", five, "--set", "replications=10"}).status == 0);
  REQUIRE(folder.study("resumed").status == 0);
  CHECK(folder.resumed("resumed") == 20);
  REQUIRE(folder.study("all").status == 0);
  CHECK(result_checksums(folder / "resumed") == result_checksums(folder / "all"));

  REQUIRE(folder.study("new", {"--shard", "1/2"}).status == 0);
  REQUIRE(folder.study("old", {"--shard", "2/2", "--set", five}).status == 0);
  CHECK_THAT(run_bml(folder, {"merge", "new", "old", "--out", "merged"}).err, Contains("Merged the 5 methods of old"));
  CHECK(result_checksums(folder / "merged") == result_checksums(folder / "five"));
}

}  // namespace bml::test
