// The default fit by Monte Carlo. Bands are four standard errors about the level, or about what a NumPy implementation
// found where the method is known to differ from it.
#include "placebos.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/studies.hpp"

namespace bml::test {

TEST_CASE("On placebos of Lucas County the default interval covers, is sharp, and agrees with the joint test") {
  constexpr std::size_t draws = 600;
  const placebos::Map county =
      placebos::Map::read(read_bytes(source_path("configs/lucas.json")), source_path("configs"));
  // The host is as large as the benchmark's.
  const placebos::Map host = county.sample(12000, StreamKey(1));
  const Options options{.codings = {.count = 30},
                        .methods = {{Estimator::tuned, Interval::adaptive}, {Estimator::pooled, Interval::jackknife}}};
  const placebos::Score score =
      placebos::score(host, placebos::Responses(host, {&county}, StreamKey(2)), draws, options);
  double mean_length = 0;
  for (const placebos::SlopeScore& slope : score.slopes) {
    CAPTURE(slope.term);
    CHECK_THAT(slope.coverage, happens_about(0.95, draws));
    mean_length += slope.length / static_cast<double>(score.slopes.size());
    CHECK(slope.rmse < slope.rmse_of_pooled);
  }
  CHECK(mean_length > 1);
  CHECK(mean_length < 1.35);
  CHECK_THAT(score.with_no_slope.joint, happens_about(0.05, draws));
  for (const placebos::Rejections power : {score.with_one_slope, score.with_all_slopes})
    CHECK(power.joint > power.bonferroni - 0.05);
}

TEST_CASE("With absorbed regions, and scattered fives and twos, the intervals cover") {
  const FinishedStudy study = shortened_study(
      "absorbed",
      Json::parse(R"({"design": {"predictors": [{"range": 5, "nugget": 0.1}], "errors": {"range": 5, "nugget": 0.1}},
          "cases": null, "tests": null, "codings": {"count": 30}, "methods": ["tuned/adaptive", "ols/adaptive"], "replications": 600})"));
  // Deleting a block takes both rows of a two, so their variance is counted up to twice.
  for (const auto& [scenario, coverage, rmse] : {std::tuple{1, 0.95, 0.024}, {3, 0.95, 0.031}, {4, 0.97, 0.041}}) {
    CAPTURE(scenario);
    CHECK_THAT(study.value(scenario, "tuned/adaptive", "x1", "coverage"), happens_about(coverage, 600));
    CHECK_THAT(study.value(scenario, "ols/adaptive", "x1", "coverage"), happens_about(0.95, 600));
    // The NumPy implementation holds c at 0.95, which the chosen c must match or beat.
    CHECK(study.value(scenario, "tuned/adaptive", "x1", "rmse") < rmse * (1 + 4 / std::sqrt(2.0 * 600)));
  }
}

TEST_CASE("A slope is marked in one fit of 20 under a right model, and nearly always under an omitted variable") {
  const FinishedStudy study =
      shortened_study("wrong_models", {{"methods", {"ols/jackknife"}}, {"codings", {{"count", 1}}}});
  const auto marked = [&](std::size_t scenario) {
    return study.summary["tests"][scenario - 1]["rejection"].get<double>();
  };
  for (std::size_t scenario = 1; scenario <= 4; ++scenario) CHECK_THAT(marked(scenario), happens_about(0.05, 1000));
  CHECK(marked(5) > 0.95);
  CHECK(marked(6) > 0.25);
}

}  // namespace bml::test
