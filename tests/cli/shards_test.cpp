#include "support/catch.hpp"
#include "support/study_folder.hpp"

namespace bml::test {

TEST_CASE("Merged shards give the bytes of one process, and can be extended") {
  const StudyFolder folder;
  REQUIRE(folder.study("whole").status == 0);
  REQUIRE(run_bml(folder, {"study", "study.json", "--shard", "1/3"}).status == 0);
  REQUIRE(folder.study("second", {"--shard", "2/3", "--threads", "1"}).status == 0);
  REQUIRE(run_bml(folder, {"study", "study.json", "--shard", "slurm"},
                  "export SLURM_ARRAY_TASK_ID=2 SLURM_ARRAY_TASK_MIN=0 SLURM_ARRAY_TASK_MAX=2 SLURM_ARRAY_TASK_COUNT=3")
              .status == 0);
  const Outcome merged = run_bml(
      folder, {"merge", "results/study/shard-3-of-3", "second", "results/study/shard-1-of-3", "--out", "merged"});
  INFO(merged.err);
  REQUIRE(merged.status == 0);
  CHECK(result_checksums(folder / "merged") == result_checksums(folder / "whole"));
  REQUIRE(folder.study("merged", {"--set", "replications=41"}).status == 0);
  CHECK(folder.resumed("merged") == 80);
}

TEST_CASE("bml merge says which shard is missing, repeated, foreign or damaged") {
  const StudyFolder folder;
  REQUIRE(folder.study("a", {"--shard", "1/2"}).status == 0);
  REQUIRE(folder.study("b", {"--shard", "2/2"}).status == 0);
  REQUIRE(folder.study("foreign", {"--shard", "2/2", "--set", "seed=2"}).status == 0);
  const auto problem = [&](std::vector<std::string> words) {
    words.insert(words.begin(), {"merge", "--out", "merged"});
    const Outcome outcome = run_bml(folder, words);
    CHECK(outcome.status == 2);
    return outcome.err;
  };
  CHECK_THAT(problem({"a"}), Contains("missing of the 2 shards: 2."));
  CHECK_THAT(problem({"a", "b", "a"}), Contains("shard 1 is repeated"));
  CHECK_THAT(problem({"a", "foreign"}),
             Contains("foreign is from another config") && Contains("\"seed\" was 1 and is now 2"));
  CHECK_THAT(problem({"a", "."}), Contains("not a finished shard"));
  resize_file(folder / "b/checkpoint/records.bin", 3000);
  CHECK_THAT(problem({"a", "b"}), Contains("b lacks work"));
  CHECK_FALSE(exists(folder / "merged"));
  for (const char* shard : {"0/2", "3/2", "2", "slurm"})
    CHECK(folder.study("c", {"--shard", shard}, "unset SLURM_ARRAY_TASK_ID").status == 2);
}

TEST_CASE("A shard whose work was replaced under --force is not merged by its old mark") {
  const StudyFolder folder;
  REQUIRE(folder.study("a", {"--shard", "1/2"}).status == 0);
  REQUIRE(folder.study("b", {"--shard", "2/2"}).status == 0);
  // As a run with --force leaves it, when it is stopped just before its end.
  REQUIRE(folder.study("other", {"--shard", "2/2", "--set", "design.beta=[0, 5]"}).status == 0);
  copy(folder / "other/checkpoint", folder / "b/checkpoint",
       std::filesystem::copy_options::overwrite_existing | std::filesystem::copy_options::recursive);
  CHECK_THAT(run_bml(folder, {"merge", "a", "b", "--out", "merged"}).err,
             Contains("b holds work on another study") && Contains("design.beta"));
  CHECK_FALSE(exists(folder / "merged"));
}

TEST_CASE("A shard replaces neither a whole study nor another shard") {
  const StudyFolder folder;
  REQUIRE(folder.study("whole").status == 0);
  CHECK_THAT(folder.study("whole", {"--shard", "1/2"}).err, Contains("holds the results of a whole study"));
  CHECK(exists(folder / "whole/performance.csv"));
  REQUIRE(folder.study("part", {"--shard", "1/2"}).status == 0);
  CHECK_THAT(folder.study("part", {"--shard", "2/2"}).err, Contains("holds shard 1 of 2"));
  CHECK(folder.study("part", {"--shard", "1/2"}).status == 0);
  CHECK(folder.study("part", {"--shard", "2/2", "--force"}).status == 0);
}

TEST_CASE("Shards and merged folders grow too") {
  const StudyFolder folder;
  const std::vector<std::string> before{"--set", R"(methods=["ols/classical"])"};
  const std::vector<std::string> after{"--set", R"(methods=["besag/jackknife", "ols/classical"])", "--set",
                                       R"(vary={"design.layout.n": [300, 500, 900]})"};
  const auto shard = [&](const std::string& out, const std::string& part, std::vector<std::string> settings) {
    settings.insert(settings.end(), {"--shard", part});
    REQUIRE(folder.study(out, settings).status == 0);
  };
  REQUIRE(folder.study("direct", after).status == 0);
  REQUIRE(folder.study("merged", before).status == 0);
  shard("a", "1/2", before);
  shard("a", "1/2", after);
  shard("b", "2/2", after);
  REQUIRE(run_bml(folder, {"merge", "a", "b", "--out", "merged"}).status == 0);
  CHECK(result_checksums(folder / "merged") == result_checksums(folder / "direct"));
  REQUIRE(folder.study("merged", after).status == 0);
  CHECK(folder.resumed("merged") == 5 * 40);
  CHECK(result_checksums(folder / "merged") == result_checksums(folder / "direct"));
}

}  // namespace bml::test
