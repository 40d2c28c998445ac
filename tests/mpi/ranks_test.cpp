#include <csignal>

#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/study_folder.hpp"

namespace bml::test {
namespace {

// Puts mpirun before the command. The ranks are local, and each leaves its process id in a file.
std::string on_ranks(int ranks) {
  return fmt::format(
      R"(export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 && set -- mpirun --oversubscribe --mca btl self,vader -n {} )"
      R"(sh -c 'echo $$ >rank$OMPI_COMM_WORLD_RANK && exec "$@"' sh "$@")",
      ranks);
}

}  // namespace

TEST_CASE("Four ranks give the bytes of one process, also after one is killed") {
  const StudyFolder folder;
  const std::vector<std::string> longer{"--set", "replications=600"};
  REQUIRE(folder.study("one", longer).status == 0);
  const Outcome outcome = folder.study("four", longer, on_ranks(4));
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  CHECK(read_json(folder / "four/run.json")["ranks"] == 4);
  CHECK(result_checksums(folder / "four") == result_checksums(folder / "one"));
  // No replication ran twice.
  const std::size_t full_size = file_size(folder / "one/checkpoint/records.bin");
  CHECK(file_size(folder / "four/checkpoint/records.bin") == full_size);

  Program program(folder, {"study", "study.json", "--out", "killed", longer[0], longer[1]}, on_ranks(4));
  const Path log = folder / "killed/checkpoint/records.bin";
  program.wait_until([&] { return exists(log) && file_size(log) > full_size / 10; });
  kill(std::stoi(read_bytes(folder / "rank2")), SIGKILL);
  CHECK(program.finish().status != 0);
  REQUIRE(folder.study("killed", longer, on_ranks(3)).status == 0);
  CHECK(folder.resumed("killed") > 100);
  CHECK(result_checksums(folder / "killed") == result_checksums(folder / "one"));
}

TEST_CASE("Ranks share what a study has grown by") {
  const StudyFolder folder;
  const std::vector<std::string> more{"--set", R"(methods=["pooled/jackknife", "ols/classical"])", "--set",
                                      R"(vary={"design.layout.n": [300, 500, 900]})"};
  REQUIRE(folder.study("direct", more).status == 0);
  REQUIRE(folder.study("grown", {"--set", R"(methods=["ols/classical"])"}).status == 0);
  REQUIRE(folder.study("grown", more, on_ranks(3)).status == 0);
  CHECK(folder.resumed("grown") == 80);
  CHECK(result_checksums(folder / "grown") == result_checksums(folder / "direct"));
}

TEST_CASE("Under mpirun a bad config is reported once, and without it no MPI is loaded") {
  const StudyFolder folder;
  const Outcome bad = folder.study("out", {"--set", "sed=1"}, on_ranks(3));
  CHECK(bad.status == 2);
  CHECK_THAT(bad.err, Contains("unknown key"));
  CHECK(bad.err.find("unknown key") == bad.err.rfind("unknown key"));
  CHECK_THAT(folder.study("out", {}, "export LD_DEBUG=files").err, Contains("libtbb") && !Contains("libmpi"));
}

TEST_CASE("Ranks with the same shard share it, and others run their own") {
  const StudyFolder folder;
  REQUIRE(folder.study("whole").status == 0);
  const Outcome outcome = run_script(folder, R"(mpirun --allow-run-as-root --oversubscribe --mca btl self,vader \
      -n 2 bml study study.json --shard 1/2 : -n 1 bml study study.json --shard 2/2
      bml merge results/study/shard-* --out merged)");
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  CHECK(read_json(folder / "results/study/shard-1-of-2/run.json")["ranks"] == 2);
  CHECK(result_checksums(folder / "merged") == result_checksums(folder / "whole"));
}

TEST_CASE("Under srun a shard loads no MPI, and a whole study never runs once a task") {
  const StudyFolder folder;
  const std::string task = "export SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2 PMIX_RANK=1";
  const Outcome shard = folder.study("shard", {"--shard", "2/2"}, task + " LD_DEBUG=files");
  CHECK(shard.status == 0);
  CHECK_THAT(shard.err, !Contains("libmpi"));
  CHECK(folder.study("whole", {}, task).status != 0);
  CHECK_FALSE(exists(folder / "whole"));
}

}  // namespace bml::test
