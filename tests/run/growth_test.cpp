#include "checkpoint/checkpoint.hpp"
#include "support/catch.hpp"
#include "support/requests.hpp"

namespace bml::test {
namespace {

// Returns the checksums of the results.
Json study_into(const Path& out, const std::vector<std::string>& overrides) {
  Request request = study_request(overrides);
  request.out = out;
  run(request);
  return read_json(out / "run.json")["outputs"];
}

std::size_t saved_replications(const Path& out) {
  const Json header = read_json(checkpoint_header_path(out));
  std::size_t count = 0;
  RecordFormat(parts_of_json(header.at("parts")))
      .read(read_bytes(checkpoint_log(out)),
            {[](const auto&... /*facts*/) {}, [&](const auto&... /*replication*/) { ++count; }});
  return count;
}

}  // namespace

TEST_CASE("A study grows by only what is new, to the bytes of a fresh run") {
  const TemporaryFolder folder;
  std::vector<std::string> settings;
  study_into(folder / "grown", settings);
  // Each step, and the replications that are saved after it.
  const std::vector<std::pair<std::string, std::size_t>> steps{
      {R"(methods=["besag/jackknife", "ols/classical", "sem_gmm/classical"])", 4 * 8},
      {R"(vary={"design.errors.range": [0.1, 0.2, 0.3, 0.5]})", 6 * 8},
      {R"(cases=[{"name": "small", "set": {"design.layout.n": 120}}, {"name": "usual"}])", 10 * 8},
      {R"(methods=["besag/jackknife", "tuned/jackknife", "ols/classical", "pooled/bootstrap_bca", "sem_gmm/classical"])",
       18 * 8},
      {"replications=10", 18 * 10}};
  for (const auto& [step, saved] : steps) {
    CAPTURE(step);
    settings.push_back(step);
    const TemporaryFolder fresh;
    CHECK(study_into(folder / "grown", settings) == study_into(fresh.path(), settings));
    CHECK(saved_replications(folder / "grown") == saved);
  }
}

TEST_CASE("A new method sees the draws that the others saw") {
  const TemporaryFolder folder;
  std::vector<std::string> settings{"vary={}", R"(redraw=["predictors", "codings"])", "inference.bootstrap_draws=199"};
  study_into(folder / "grown", settings);
  settings.emplace_back(R"(methods=["ols/classical", "besag/bootstrap_percentile"])");
  CHECK(study_into(folder / "grown", settings) == study_into(folder / "fresh", settings));
}

TEST_CASE("A mistake that never ran can be corrected or taken back") {
  const TemporaryFolder folder;
  const auto with = [](const std::string& formulas) {
    return std::vector<std::string>{R"(vary={"model.formula": ["y ~ x1")" + formulas + "]}"};
  };
  const Json first = study_into(folder / "grown", with(""));
  const auto [after, before] =
      GENERATE(table<std::string, std::string>({{R"(, "y ~ east")", ""}, {"", R"(, "y ~ east")"}}));
  Request faulty = study_request(with(before + R"x(, "y ~ log(x1)")x" + after));
  faulty.out = folder / "grown";
  faulty.threads = 1;
  CHECK_THAT(refusal([&] { run(faulty); }), Contains("undefined"));
  const auto corrected = with(before + R"x(, "y ~ exp(x1)")x" + after);
  if (before.empty()) CHECK(study_into(folder / "grown", with("")) == first);
  CHECK(study_into(folder / "grown", corrected) == study_into(folder / "fresh", corrected));
  CHECK(read_json(folder / "grown/run.json")["resumed_replications"] == (before.empty() ? 8 : 16));
}

TEST_CASE("Saved work goes to the case that has room for it") {
  const TemporaryFolder folder;
  study_into(folder.path(), {R"(cases=[{"name": "full"}])"});
  study_into(folder.path(), {R"(cases=[{"name": "pilot", "set": {"replications": 2}}, {"name": "full"}])"});
  CHECK(read_json(folder / "run.json")["resumed_replications"] == 16);
}

TEST_CASE("Any other change is refused with the very difference") {
  const TemporaryFolder folder;
  const std::string formula = "model.formula=y ~ x1 + I(x1^2) + I(x1^3) + I(x1^4) + I(x1^5) + I(x1^6) + I(x1^7) + ";
  std::vector<std::string> settings{formula + "abs(x1)", R"(methods=["ols/classical", "ols/jackknife"])"};
  study_into(folder.path(), settings);
  const auto [change, words] = GENERATE_COPY(table<std::string, std::string>(
      {{R"(methods=["ols/classical", "besag/jackknife"])", R"("methods" had "ols/jackknife", which is gone)"},
       {R"(methods=["ols/jackknife", "ols/classical"])", R"("methods" had "ols/jackknife" in a later place)"},
       {R"(vary={"design.errors.range": [0.2]})", R"(in scenario 2, "design.errors.range" was 0.5 and is now 0.2)"},
       {R"(vary={"design.errors.range": [0.5, 0.2]})", "the order has changed"},
       {R"(tests=["psi_lr", "slopes"])", R"("tests.1" was absent and is now "slopes")"},
       {formula + "exp(x1)", R"x(+ abs(x1)" and is now "...)x"}}));
  settings.push_back(change);
  CHECK_THAT(refusal([&] { study_into(folder.path(), settings); }), Contains(words));
}

TEST_CASE("A key that saved work lacks counts as its default") {
  const TemporaryFolder folder;
  const Json whole = study_into(folder.path(), {});
  // As if a version without these keys had saved it. The tags of its records stay.
  Json header = read_json(checkpoint_header_path(folder.path()));
  StudyInput saved{.settings = header["scenarios"]};
  const CheckpointHeader parts = fresh_header(saved);
  for (Json& scenario : saved.settings) {
    REQUIRE(scenario.erase("inference") == 1);
    REQUIRE(scenario["codings"].erase("buffer") == 1);
  }
  folder.write("checkpoint/study.json", json_text(header_json(parts, saved.settings)));
  CHECK(study_into(folder.path(), {}) == whole);
  CHECK(read_json(folder / "run.json")["resumed_replications"] == 16);
  CHECK_THAT(refusal([&] { study_into(folder.path(), {"inference.level=0.9"}); }),
             Contains(R"("inference.level" was 0.95 and is now 0.9)"));
}

}  // namespace bml::test
