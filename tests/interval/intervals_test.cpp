#include "influence/refits.hpp"
#include "interval/bootstrap.hpp"
#include "interval/joint_tests.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {

TEST_CASE("Bootstrap limits equal a calculation in R") {
  // Ten blocks of one row each, with values 1 to 10; the estimator is the mean of their squares.
  UnitRows rows(10, 1);
  Blocks blocks{10};
  for (Unit unit = 0; unit < 10; ++unit) {
    rows[unit][0] = unit + 1;
    blocks.of_unit.push_back(unit);
  }
  const auto mean_square = [](const Sums& sums) {
    const Moments& moments = Moments::of(sums);
    return Fit{Status::ok, Vector::Constant(1, moments.sums()(0, 0) / (2 * moments.pairs()))};
  };
  const Jackknife jackknife = jackknife_over({BlockSums::of_units(Moments(rows), blocks), mean_square}, {});
  CHECK_THAT(jackknife.covariance(0, 0), WithinRel(116.78333333, 1e-9));

  const Matrix replicates = Vector::LinSpaced(999, 20, 60);
  const Vector center = Vector::Constant(1, 38.5);
  const auto limits = [&](Interval kind) {
    return bootstrap_intervals(kind, std::vector<Term>{{"sigma2", Scale::log}}, Vector::Constant(1, 40),
                               {replicates, center, jackknife}, 0.9)
        .rows[0];
  };
  CHECK_THAT(limits(Interval::bootstrap_percentile).lower, WithinRel(21.887286236, 1e-8));
  CHECK_THAT(limits(Interval::bootstrap_percentile).upper, WithinRel(61.229584083, 1e-8));
  // With 10 blocks, the basic interval's shorter side is that of Student's t on the draws' sd.
  CHECK_THAT(limits(Interval::bootstrap_basic).lower, WithinRel(22.043070843, 1e-8));
  CHECK_THAT(limits(Interval::bootstrap_basic).upper, WithinRel(73.101799043, 1e-8));
  CHECK_THAT(limits(Interval::bootstrap_bca).lower, WithinRel(21.759478033, 1e-8));
  CHECK_THAT(limits(Interval::bootstrap_bca).upper, WithinRel(61.06617864, 1e-8));
}

TEST_CASE("Thin bootstrap tails get a warning") {
  const Graph graph = nearest_neighbors(scattered_points(3000, 1), 6);
  const auto thin_tails = [&](std::size_t draws) {
    const Options options{.codings = {.count = 10},
                          .inference = {.bootstrap_draws = draws},
                          .methods = {{Estimator::pooled, Interval::bootstrap_percentile}}};
    return warning(analyze(example_frame(graph, 1), graph, options).warnings, "thin_bootstrap_tail");
  };
  CHECK_THAT(thin_tails(199), Contains("bootstrap_draws"));
  CHECK(thin_tails(499).empty());
}

TEST_CASE("A joint test is Hotelling's F, and is missing with the reason where it cannot be made") {
  const Vector values{{1, 2}};
  const Matrix covariance{{2, 1}, {1, 2}};
  const JointTest test = wald_test("both", values, covariance, {.blocks = 22});
  CHECK_THAT(test.statistic, WithinRel(2.0 * 20 / (2 * 21), 1e-12));
  CHECK_THAT(test.p_value, WithinRel(std::pow(1 + 2.0 / 21, -10), 1e-12));
  CHECK(test.note.empty());
  CHECK_THAT(wald_test("both", values, covariance, {}).p_value, WithinRel(std::exp(-1), 1e-12));
  CHECK_THAT(wald_test("both", values, covariance, {.blocks = 3}).note, Contains("low power"));
  CHECK(std::isnan(wald_test("both", values, covariance, {.blocks = 2}).p_value));
  CHECK_THAT(wald_test("both", values, Matrix::Ones(2, 2), {.blocks = 22}).note, Contains("singular"));
}

TEST_CASE("Each factor gets a joint test of its own terms") {
  const Graph graph = nearest_neighbors(scattered_points(400, 1), 6);
  Frame frame = example_frame(graph, 1);
  frame.predictors.back().group = "g";
  const MethodResult ols = analyze(frame, graph, {.methods = {{Estimator::ols, Interval::classical}}}).methods[0];
  REQUIRE(ols.tests.size() == 2);
  CHECK((ols.tests[0].name == "slopes" && ols.tests[1].name == "g"));
  CHECK(ols.tests[0].df1 == static_cast<double>(frame.predictors.size()));
  CHECK_THAT(ols.tests[1].statistic, WithinRel(std::pow(ols.terms[frame.predictors.size()].statistic, 2), 1e-12));
}

}  // namespace bml::test
