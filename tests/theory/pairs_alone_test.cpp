// Slopes by scale, borders and placebos. Bands are four Monte Carlo standard errors.
#include <numbers>

#include <fmt/format.h>

#include "math/statistics.hpp"
#include "scales/scales.hpp"
#include "study/replication_setup.hpp"
#include "support/catch.hpp"
#include "support/fits.hpp"
#include "support/studies.hpp"

namespace bml::test {

TEST_CASE("The intervals of a slope cover at every scale, under short and long ranges") {
  constexpr std::size_t replications = 1000;
  const double range = GENERATE(1.0, 10.0);
  const Scenario scenario = scenarios_of(fmt::format(R"({{"design": {{"layout": {{"type": "uniform", "n": 1500}},
      "predictors": [{{"range": {0}, "nugget": 0.1}}], "errors": {{"range": {0}, "nugget": 0.1}}}}, "codings": {{"count": 1}}, "redraw": ["predictors"]}})",
                                                     range))[0];
  const ReplicationSetup base(scenario);
  std::vector<std::vector<ScaleSlopes>> all(replications);
  parallel_for(replications, [&](std::size_t index) {
    const ReplicationSetup setup(base, {index + 1});
    const StreamKey key = DrawId{index + 1}.key(scenario.options.seed);
    const Frame frame =
        setup.frame_of(setup.predictors(),
                       setup.population().response(setup.predictors(), setup.population().errors({&key, 1})[0], key));
    const Regression regression = regression_of(setup.plan(), frame);
    all[index] = slopes_by_scale(Sample(setup.plan(), frame, frame.response, regression.basis));
  });
  for (std::size_t level = 0; level < all[0].size(); ++level) {
    std::vector<double> errors;
    std::vector<double> half_widths;
    double covered = 0;
    for (const std::vector<ScaleSlopes>& scales : all) {
      const Estimate& slope = scales[level].slopes[0];
      errors.push_back(std::abs(slope.estimate - 1));
      half_widths.push_back((slope.upper - slope.lower) / 2);
      covered += errors.back() <= half_widths.back() ? 1 : 0;
    }
    std::ranges::sort(errors);
    const double length = mean(half_widths) / sorted_quantile(errors, 0.95);
    CAPTURE(range, level);
    CHECK_THAT(covered / replications, happens_about(0.96, replications));
    // A cell of two tiles loses their comparison with either, which can double the variance.
    CHECK(length > 0.95);
    CHECK(length < 1.25 * (all[0][level].cells == 64 ? std::numbers::sqrt2 : 1));
  }
}

TEST_CASE("Across borders the interval of a regional policy covers, and is not long") {
  const FinishedStudy study = shortened_study("borders", Json::parse(R"({"cases": null, "replications": 1000})"));
  const std::string policy = "I(region <= 24)TRUE";
  CHECK_THAT(study.value(1, "tuned/adaptive", policy, "coverage"), happens_about(0.955, 1000));
  const double shortest = 2 * 1.96 * study.value(1, "tuned/adaptive", policy, "empirical_se");
  CHECK_THAT(study.value(1, "tuned/adaptive", policy, "width") / shortest, WithinAbs(1.125, 0.125));
  CHECK(study.value(1, "ols/robust", policy, "coverage") < 0.7);
}

TEST_CASE("Placebos find on average the false rejections that a field of known range gives") {
  constexpr std::size_t data_sets = 12;
  const std::string analysis =
      R"("methods": ["ols/classical", "ols/jackknife", "tuned/adaptive"], "codings": {"count": 1})";
  const std::string config =
      R"({"design": {"layout": {"type": "uniform", "n": 1000}, "predictors": [{"range": 8, "nugget": 0.1}], "beta": [0, 0],
                                            "errors": {"range": 6, "nugget": 0.2}}, "replications": 2000, )" +
      analysis + "}";
  const TemporaryFolder folder;
  std::vector<Json> placebos;
  for (std::size_t number = 1; number <= data_sets; ++number) {
    run({.command = Command::simulate, .config = config, .out = (folder / "data.csv").string(), .replication = number});
    const Response fit =
        run({.config = fmt::format(R"({{"data": {{"file": "data.csv", "coordinates": ["east", "north"]}},
                                                         "model": {{"formula": "y ~ x1"}}, "seed": {}, {}}})",
                                   number, analysis),
             .folder = folder.path().string()});
    placebos.push_back(Json::parse(
        run({.command = Command::placebo, .overrides = {"replications=150"}, .earlier = &fit}).summary)["placebo"]);
  }
  const FinishedStudy truth(config);
  for (std::size_t method = 0; method < 3; ++method) {
    std::vector<double> rates;
    rates.reserve(data_sets);
    for (const Json& rows : placebos) rates.push_back(rows[method]["false_rejections"]);
    const std::string name = fmt::format("{}/{}", placebos[0][method]["estimator"].get<std::string>(),
                                         placebos[0][method]["interval"].get<std::string>());
    const Json& real = truth.measure(1, name, "x1", "rejection");
    CAPTURE(name);
    CHECK_THAT(mean(rates),
               WithinAbs(real["value"].get<double>(),
                         4 * std::hypot(real["mcse"].get<double>(), std::sqrt(variance(rates) / data_sets))));
  }
  CHECK(truth.value(1, "ols/classical", "x1", "rejection") > 0.6);
}

}  // namespace bml::test
