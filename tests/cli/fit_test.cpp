#include <csignal>

#include "support/catch.hpp"
#include "support/fit_folder.hpp"
#include "support/program.hpp"

namespace bml::test {
namespace {

std::string first_line(const Path& path) {
  const std::string text = read_bytes(path);
  return text.substr(0, text.find('\n'));
}

}  // namespace

TEST_CASE("The Lucas example prints a table and writes its files") {
  const TemporaryFolder folder;
  const Outcome outcome = run_bml(folder, {"fit", source_path("configs/lucas.json")});
  REQUIRE(outcome.status == 0);
  CHECK_THAT(outcome.out,
             Contains("besag/adaptive") && Contains("log(TLA)") && Contains("p-value") && Contains("1,000 fitted"));
  const Path results = folder / "results/lucas";
  CHECK(first_line(results / "estimates.csv") ==
        "estimator,interval,term,status,estimate,se,lower,upper,statistic,df,p_value");
  CHECK(first_line(results / "codings.csv") == "coding,status,pairs,loglik,term,estimate,se");
  CHECK(read_csv(results / "codings.csv").size() == 7000);
  const Json summary = read_json(results / "summary.json");
  CHECK(summary["counts"]["rows_used"] == 25357);
  CHECK(summary["counts"]["codings_ok"] == 1000);
  CHECK(summary["codings"]["pairs"]["share"] == 0.5);
  CHECK(summary["estimates"][1]["estimate"] == std::stod(read_csv(results / "estimates.csv")[1]["estimate"]));
  for (const char* name : {"summary.json", "config.json", "run.json"})
    CHECK(read_json(results / name)["format_version"] == 1);
}

TEST_CASE("A fit gives the same bytes on any threads, without vector code, and from its own config.json") {
  const FitFolder folder;
  const std::string methods = R"(methods=["besag/bootstrap_bca", "pooled/jackknife", "ols/bootstrap_basic"])";
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--set", methods, "--threads", "1", "--out", "one"}).status == 0);
  const auto expected = result_checksums(folder / "one");
  REQUIRE(expected.size() >= 7);
  for (const std::string threads : {"2", "8"}) {
    REQUIRE(run_bml(folder, {"fit", "fit.json", "--set", methods, "--threads", threads, "--out", threads}).status == 0);
    CHECK(result_checksums(folder / threads) == expected);
    CHECK(read_json(folder / threads / "run.json")["threads"] == std::stoi(threads));
  }
  REQUIRE(run_bml(folder, {"fit", "one/config.json", "--out", "again"}, "export BML_VECTOR_CODE=off").status == 0);
  CHECK(result_checksums(folder / "again") == expected);
  CHECK(read_json(folder / "again/run.json")["vector_code"] == "portable");
}

TEST_CASE("Exported pairs give their codings' fits again") {
  const FitFolder folder;
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "drawn"}).status == 0);
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "read", "--set", "codings.file=drawn/pairs.csv", "--set",
                           "codings.buffer=1"})
              .status == 0);
  const auto drawn = read_csv(folder / "drawn/codings.csv");
  const auto again = read_csv(folder / "read/codings.csv");
  REQUIRE(again.size() == 15);
  for (std::size_t row = 0; row < again.size(); ++row) {
    CHECK_THAT(std::stod(again[row].at("estimate")), WithinRel(std::stod(drawn[row].at("estimate")), 1e-10));
  }
}

TEST_CASE("A word among the numbers of given codings is refused") {
  const FitFolder folder;
  folder.write("pairs.csv", "coding,first,second\n1,1,2\nNA,3,4\n1,5,6\n");
  CHECK_THAT(run_bml(folder, {"fit", "fit.json", "--set", "codings.file=pairs.csv"}).err,
             Contains(R"(line 3: the coding "NA" is not a number)"));
}

TEST_CASE("A failed or interrupted fit leaves the earlier results") {
  const FitFolder folder;
  REQUIRE(run_bml(folder, {"fit", "fit.json"}).status == 0);
  const auto before = result_checksums(folder / "results/fit");
  SECTION("bad settings") { CHECK(run_bml(folder, {"fit", "fit.json", "--set", "codings.pairs=2000"}).status == 2); }
  SECTION("no room to write") {
    const Outcome outcome = run_bml(folder, {"fit", "fit.json", "--set", "seed=2"}, "ulimit -f 40");
    CHECK(outcome.status == 1);
    CHECK_THAT(outcome.err, Contains("cannot write") && Contains("Free some space"));
  }
  SECTION("Ctrl-C") {
    Program program(folder, {"fit", "fit.json", "--set", "codings.count=1000000"});
    program.wait_until([&] { return exists(folder / "results/fit/.bml-unfinished"); });
    program.send(SIGINT);
    CHECK(program.finish().status == 130);
  }
  CHECK(result_checksums(folder / "results/fit") == before);
}

TEST_CASE("Bad usage exits with 2 and says what to do") {
  const FitFolder folder;
  using Words = std::vector<std::string>;
  const auto [words, message] = GENERATE(table<Words, std::string>({
      {Words{}, "give a command"},
      {Words{"fitt", "fit.json"}, R"(Did you mean "fit"?)"},
      {Words{"fit"}, "CONFIG is required"},
      {Words{"fit", "none.json"}, "cannot read none.json"},
      {Words{"fit", "fit.json", "--threads", "0"}, "--threads"},
      {Words{"fit", "fit.json", "--set", "codings.cont=1"}, "fit.json with --set: unknown key"},
      {Words{"fit", "fit.json", "--out", "data.csv"}, "not a folder"},
  }));
  const Outcome outcome = run_bml(folder, words);
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, Contains("error: ") && Contains(message));
  CHECK(outcome.out.empty());
}

}  // namespace bml::test
