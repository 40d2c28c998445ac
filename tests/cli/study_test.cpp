#include <csignal>
#include <set>

#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/study_folder.hpp"

namespace bml::test {

TEST_CASE("A study writes its tables, with the same bytes on any threads and from its own config.json") {
  const StudyFolder folder;
  const Outcome outcome = folder.study("one", {"--threads", "1"});
  REQUIRE(outcome.status == 0);
  CHECK_THAT(outcome.out, Contains("Scenario 2: design.layout.n = 900") && Contains("coverage"));
  CHECK(read_bytes(folder / "one/performance.csv")
            .starts_with("scenario,case,design.layout.n,n,mean_pairs,estimator,interval,term,truth,measure,value,mcse,"
                         "used,failed\n"));
  CHECK(read_bytes(folder / "one/replications.csv")
            .starts_with("scenario,replication,estimator,interval,term,status,truth,estimate,se,lower,upper\n"));
  CHECK(read_bytes(folder / "one/tests.csv").starts_with("scenario,test,rejection,mcse,used,failed\n"));
  CHECK(read_csv(folder / "one/scenarios.csv").at(1).at("n") == "900");
  CHECK(read_csv(folder / "one/consistency.csv").at(0).at("scenarios") == "1 2");

  REQUIRE(folder.study("eight", {"--threads", "8"}, "export BML_VECTOR_CODE=off").status == 0);
  CHECK(result_checksums(folder / "eight") == result_checksums(folder / "one"));
  REQUIRE(run_bml(folder, {"study", "one/config.json", "--out", "again"}).status == 0);
  CHECK(result_checksums(folder / "again") == result_checksums(folder / "one"));
}

TEST_CASE("bml simulate gives the data of a replication, and bml fit its numbers") {
  const StudyFolder folder;
  REQUIRE(folder.study("study").status == 0);
  REQUIRE(run_bml(folder, {"simulate", "study.json", "--scenario", "2", "--replication", "39", "--out", "data.csv"})
              .status == 0);
  CHECK(read_bytes(folder / "data.csv").starts_with("id,east,north,x1,y\n"));
  folder.write(
      "fit.json",
      R"({"data": {"file": "data.csv", "id": "id", "coordinates": ["east", "north"]}, "model": {"formula": "y ~ x1"}, "codings": {"count": 100}})");
  REQUIRE(run_bml(folder, {"fit", "fit.json", "--out", "fit"}).status == 0);
  auto rows = read_csv(folder / "study/replications.csv");
  std::erase_if(rows, [](const CsvRow& row) { return row.at("scenario") != "2" || row.at("replication") != "39"; });
  const auto fitted = read_csv(folder / "fit/estimates.csv");
  REQUIRE(rows.size() == fitted.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (const char* column : {"term", "estimate", "se"}) CHECK(rows[row].at(column) == fitted[row].at(column));
  }
  CHECK(run_bml(folder, {"simulate", "study.json", "--scenario", "3", "--out", "data.csv"}).status == 2);
}

TEST_CASE("A study that is killed, interrupted or out of room resumes to the bytes of an unbroken run") {
  const StudyFolder folder;
  const std::vector<std::string> longer{"--set", "replications=600"};
  REQUIRE(folder.study("unbroken", longer).status == 0);
  const std::size_t full_size = file_size(folder / "unbroken/checkpoint/records.bin");
  const Path log = folder / "broken/checkpoint/records.bin";

  const Outcome no_room = folder.study("broken", longer, "ulimit -f 64");
  CHECK(no_room.status == 1);
  CHECK_THAT(no_room.err, Contains("records.bin") && Contains("Free some space"));
  for (const auto& [signal, share] : {std::pair{SIGINT, 0.2}, {SIGKILL, 0.45}}) {
    Program program(folder, {"study", "study.json", "--out", "broken", longer[0], longer[1], "--threads", "1"});
    program.wait_until(
        [&, share = share] { return static_cast<double>(file_size(log)) > share * static_cast<double>(full_size); });
    program.send(SIGSTOP);
    CHECK_THAT(folder.study("broken", longer).err, Contains("another bml"));
    program.send(signal);
    program.send(SIGCONT);
    CHECK(program.finish().status == 128 + signal);
  }
  resize_file(log, file_size(log) - 11);
  REQUIRE(folder.study("broken", longer).status == 0);
  CHECK((folder.resumed("broken") > 530 && folder.resumed("broken") < 1200));
  CHECK(result_checksums(folder / "broken") == result_checksums(folder / "unbroken"));
  CHECK(file_size(log) == full_size);
}

TEST_CASE("A whole number gives the same results however it is written") {
  const StudyFolder folder;
  REQUIRE(folder.study("plain", {"--set", "codings.count=20"}).status == 0);
  REQUIRE(folder.study("float", {"--set", "codings.count=20.0", "--set", "replications=4e1"}).status == 0);
  for (const char* file : {"summary.json", "replications.csv"})
    CHECK(read_bytes(folder / "float" / file) == read_bytes(folder / "plain" / file));
}

TEST_CASE("Work that another version began is resumed with a warning") {
  const StudyFolder folder;
  REQUIRE(folder.study("out").status == 0);
  Json header = read_json(folder / "out/checkpoint/study.json");
  header["version"] = "0.0.1";
  folder.write("out/checkpoint/study.json", json_text(header));
  CHECK_THAT(folder.study("out").err, Contains(R"(begun by bml "0.0.1")"));
  CHECK(folder.resumed("out") == 80);
}

TEST_CASE("Codings that a later scenario cannot draw are refused before any work, and by bml check") {
  const StudyFolder folder;
  const std::string sizes = "vary.codings.pairs=[10, 400]";
  CHECK_THAT(run_bml(folder, {"check", "study.json", "--set", sizes}).err,
             Contains("scenario 2: codings.pairs is 400"));
  CHECK(folder.study("out", {"--set", sizes}).status == 2);
  CHECK_FALSE(exists(folder / "out"));
}

TEST_CASE("A study states its level, and warns of thin tails and of a --set that vary overwrites") {
  const StudyFolder folder;
  const Outcome outcome =
      folder.study("out", {"--set", "inference.level=0.8", "--set", "inference.bootstrap_draws=39", "--set",
                           R"(methods=["pooled/bootstrap_basic"])", "--set", "design.layout.n=700"});
  CHECK_THAT(outcome.out, Contains("80% intervals") && Contains("nominal %"));
  CHECK_THAT(outcome.err, Contains("under 5 draws in scenario 1, 2") && Contains("design.layout.n (vary"));
}

TEST_CASE("More replications extend a study, and any other change needs --force") {
  const StudyFolder folder;
  REQUIRE(folder.study("direct").status == 0);
  REQUIRE(folder.study("grown", {"--set", "replications=15"}).status == 0);
  REQUIRE(folder.study("grown").status == 0);
  CHECK(folder.resumed("grown") == 30);
  CHECK(result_checksums(folder / "grown") == result_checksums(folder / "direct"));

  const Outcome changed = folder.study("grown", {"--set", "design.errors.lambda=0.6"});
  CHECK(changed.status == 2);
  CHECK_THAT(changed.err, Contains(R"("design.errors.lambda" was 0.5 and is now 0.6)") && Contains("--force"));
  CHECK(result_checksums(folder / "grown") == result_checksums(folder / "direct"));
  REQUIRE(folder.study("grown", {"--set", "design.errors.lambda=0.6", "--force"}).status == 0);
  CHECK(folder.resumed("grown") == 0);
}

TEST_CASE("A resumed study knows its files by content, not by path") {
  const StudyFolder folder;
  const std::string data = read_bytes(source_path("configs/data/columbus.csv"));
  folder.write("a.csv", data);
  folder.write("b.csv", data);
  folder.write("c.csv", data + "50,30,30,1,1,1\n");
  folder.write(
      "study.json",
      R"({"design": {"layout": {"type": "file", "file": "a.csv", "coordinates": ["X", "Y"]}}, "replications": 5})");
  REQUIRE(folder.study("out").status == 0);
  REQUIRE(folder.study("out", {"--set", "design.layout.file=b.csv"}).status == 0);
  CHECK(folder.resumed("out") == 5);
  CHECK_THAT(folder.study("out", {"--set", "design.layout.file=c.csv"}).err,
             Contains(R"(the content of "design.layout.file" has changed)"));
}

TEST_CASE("A study with combinations grows by methods, conley and its cutoff among them") {
  const StudyFolder folder;
  const auto run = [&](const std::string& out, const std::string& methods) {
    return folder
        .study(out, {"--set", "methods=" + methods, "--set", "inference.cutoff=3", "--set", "design.beta=[2, 4]",
                     "--set", R"x(combinations={"root": "-`(Intercept)` / x1", "covariance": "sigma2 * psi"})x"})
        .status;
  };
  REQUIRE(run("grown", R"(["pooled/adaptive"])") == 0);
  for (const char* out : {"grown", "fresh"})
    REQUIRE(run(out, R"(["ols/conley", "pooled/adaptive", "tuned/scpc"])") == 0);
  CHECK(folder.resumed("grown") == 80);
  CHECK(result_checksums(folder / "grown") == result_checksums(folder / "fresh"));
  CHECK_THAT(read_bytes(folder / "fresh/replications.csv"), Contains("tuned,scpc,root,ok,-0.5,") &&
                                                                Contains("pooled,adaptive,covariance,ok,0.") &&
                                                                !Contains("conley,covariance"));
}

TEST_CASE("design.layout.n takes nested subsets of the user's locations, which give consistency slopes") {
  const StudyFolder folder;
  folder.write("places.csv", example_csv(1600));
  const std::string layout =
      R"(design.layout={"type": "file", "file": "places.csv", "id": "id", "coordinates": ["east", "north"]})";
  const std::string sizes = R"(vary={"design.layout.n": [100, 400, null]})";
  REQUIRE(folder
              .study("out", {"--set", layout, "--set", sizes, "--set", R"(methods=["ols/robust"])", "--set",
                             "replications=300", "--set", R"(redraw=["predictors"])", "--set", "tests=[]"})
              .status == 0);
  const CsvRow slope = read_csv(folder / "out/consistency.csv").at(1);
  CHECK(slope.at("sizes") == "3");
  CHECK_THAT(std::stod(slope.at("slope")), WithinAbs(-0.5, 4 * std::stod(slope.at("se"))));

  const auto ids_of = [&](const std::string& scenario, const std::string& seed) {
    run_bml(folder,
            {"simulate", "out/config.json", "--scenario", scenario, "--set", "seed=" + seed, "--out", "data.csv"});
    std::set<std::string> ids;
    for (const CsvRow& row : read_csv(folder / "data.csv")) ids.insert(row.at("id"));
    return ids;
  };
  const std::set<std::string> small = ids_of("1", "1");
  const std::set<std::string> large = ids_of("2", "1");
  CHECK(small.size() == 100);
  CHECK(std::includes(large.begin(), large.end(), small.begin(), small.end()));
  CHECK(ids_of("1", "2") != small);
  CHECK_THAT(folder.study("more", {"--set", layout, "--set", R"(vary={"design.layout.n": [1601]})"}).err,
             Contains("only 1,600 rows"));
  CHECK_THAT(folder.study("more", {"--set", layout, "--set", R"(redraw=["layout"])"}).err, Contains("drawn once"));
}

}  // namespace bml::test
