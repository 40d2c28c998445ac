#include "core/names.hpp"
#include "math/statistics.hpp"
#include "method/methods.hpp"
#include "partition/blocks.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

Options every_method() {
  return {
      .codings = {.count = 40}, .inference = {.bootstrap_draws = 49, .cutoff = 2}, .methods = methods_without_lag()};
}

}  // namespace

TEST_CASE("Rescaling and shifting change every method only as they should") {
  const Graph graph = nearest_neighbors(scattered_points(900, 1), 6);
  Frame frame = with_clusters(example_frame(graph, 1));
  const Result before = analyze(frame, graph, every_method());
  for (double& x : frame.predictors[0].values) x = -1000 * x + 50;
  for (double& y : frame.response) y = 0.01 * y + 7;
  const Result after = analyze(frame, graph, every_method());

  for (std::size_t method = 0; method < before.methods.size(); ++method) {
    const std::vector<Estimate>& old_rows = before.methods[method].terms;
    const std::vector<Estimate>& new_rows = after.methods[method].terms;
    CAPTURE(name(before.methods[method].method));
    CHECK_THAT(new_rows[0].estimate, WithinRel(7 + 0.01 * (old_rows[0].estimate + 0.05 * old_rows[1].estimate), 1e-8));
    for (std::size_t term = 1; term < old_rows.size(); ++term) {
      const std::string& name = old_rows[term].term;
      const double factor = name == "x1"                                        ? -1e-5
                            : name == "x2"                                      ? 0.01
                            : name == "sigma2" || name == "innovation_variance" ? 1e-4
                                                                                : 1;
      CAPTURE(name);
      CHECK_THAT(new_rows[term].estimate, WithinRel(factor * old_rows[term].estimate, 1e-6));
      const bool has_se =
          name != "tuning" && (term < 3 || before.methods[method].method.estimator != Estimator::sem_gmm);
      CHECK(std::isnan(new_rows[term].se) != has_se);
      if (!has_se) continue;
      CHECK_THAT(new_rows[term].se, WithinRel(std::abs(factor) * old_rows[term].se, 1e-6));
      CHECK_THAT(factor > 0 ? new_rows[term].lower : new_rows[term].upper,
                 WithinRel(factor * old_rows[term].lower, 1e-6));
    }
  }
}

TEST_CASE("A timestamp as predictor keeps its slope") {
  const Graph graph = nearest_neighbors(scattered_points(900, 1), 6);
  Frame frame = example_frame(graph, 1);
  for (double& x : frame.predictors[0].values) x = std::round(16 * x) / 16;
  const Estimate before = analyze(frame, graph, {.codings = {.count = 20}}).methods[0].terms[1];
  for (double& x : frame.predictors[0].values) x += 1.7e9;
  const Estimate after = analyze(frame, graph, {.codings = {.count = 20}}).methods[0].terms[1];
  CHECK_THAT(after.estimate, WithinRel(before.estimate, 1e-9));
  CHECK_THAT(after.se, WithinRel(before.se, 1e-9));
}

TEST_CASE("The summaries of the codings follow from their fits and their pairs") {
  const Graph graph = nearest_neighbors(scattered_points(1500, 2), 6);
  const Frame frame = example_frame(graph, 2);
  const Result result =
      analyze(frame, graph,
              {.codings = {.count = 41}, .methods = {{Estimator::besag, Interval::spread}}, .exported_codings = 41});

  std::vector<double> slopes;
  std::vector<double> statistics;
  for (const CodingFit& fit : result.codings) {
    slopes.push_back(fit.estimate[1]);
    statistics.push_back(fit.psi_statistics.score);
  }
  std::sort(slopes.begin(), slopes.end());
  const Estimate& spread = result.methods[0].terms[1];
  CHECK_THAT(spread.estimate, WithinRel(mean(slopes), 1e-12));
  CHECK_THAT(spread.lower, WithinRel(slopes[1], 1e-12));
  CHECK_THAT(spread.upper, WithinRel(slopes[39], 1e-12));
  CHECK_THAT(result.distribution[1].mcse, WithinRel(std::sqrt(variance(slopes) / 41), 1e-12));
  CHECK_THAT(result.psi_p_values.score, WithinRel(2 * std::erfc(std::sqrt(median(statistics) / 2)), 1e-9));
  CHECK_THAT(warning(result.warnings, "spread_interval"), Contains("not a confidence interval"));

  const std::vector<double>& xs = frame.predictors[1].values;
  const double x_mean = mean(xs);
  const double y_mean = mean(frame.response);
  std::array<double, 6> sums{};
  for (const auto& coding : result.exported_codings) {
    for (const Link pair : coding) {
      const double x1 = xs[pair.first] - x_mean;
      const double x2 = xs[pair.second] - x_mean;
      const double y1 = frame.response[pair.first] - y_mean;
      const double y2 = frame.response[pair.second] - y_mean;
      const std::array terms{x1 * x1 + x2 * x2, y1 * y1 + y2 * y2, x1 * y1 + x2 * y2,
                             x1 * y2 + x2 * y1, x1 * x2,           y1 * y2};
      for (std::size_t index = 0; index < 6; ++index) sums[index] += terms[index] / 41;
    }
  }
  const Alphas& alphas = result.alphas.at(1);
  const std::array found{alphas.alpha1, alphas.alpha2, alphas.alpha3, alphas.alpha4, alphas.alpha5, alphas.alpha6};
  for (std::size_t index = 0; index < 6; ++index) CHECK_THAT(found[index], WithinRel(sums[index], 1e-9));
  CHECK_THAT(alphas.reading, Contains("Spill-over"));
}

TEST_CASE("The Besag average stands beside tuned, unless a rule says pooled") {
  const Graph graph = nearest_neighbors(scattered_points(3000, 3), 6);
  const Frame frame = example_frame(graph, 3);
  const auto reason = [&](const CodingOptions& codings) {
    const Result result = analyze(frame, graph, {.codings = codings});
    CHECK(result.methods[result.headline].method == Method{Estimator::tuned, Interval::adaptive});
    CHECK(result.methods.at(result.companion.value()).method ==
          Method{result.stand_in_reason.empty() ? Estimator::besag : Estimator::pooled, Interval::adaptive});
    CHECK_THAT(joined(result.notes), !Contains("The headline is pooled"));
    return result.stand_in_reason;
  };
  CHECK(reason({.count = 200}).empty());
  CHECK_THAT(reason({.count = 200, .pairs = Exactly{99}}), Contains("19.8 pairs a parameter"));
  CHECK_THAT(reason({.count = 2000, .pairs = Exactly{8}}), Contains("over a quarter of a standard error"));
}

TEST_CASE("besag leads where the user asks about codings, and any method where the user names it") {
  const Graph graph = nearest_neighbors(scattered_points(3000, 3), 6);
  const Frame frame = example_frame(graph, 3);
  const auto shown = [&](const Options& options) {
    const Result result = analyze(frame, graph, options);
    return name(result.methods[result.headline].method) + " " +
           (result.companion ? name(result.methods[*result.companion].method) : "alone");
  };
  CHECK(shown({.codings = {.scheme = Scheme::nearest, .count = 200}}) == "besag/adaptive tuned/adaptive");
  CHECK(shown({.codings = {.count = 200, .group_size = 3}}) == "besag/adaptive tuned/adaptive");
  CHECK(shown({.codings = {.count = 200, .pairs = Exactly{30}, .group_size = 3}}) == "pooled/adaptive tuned/adaptive");
  const auto named = [&](Method method) {
    return shown({.codings = {.count = 200}, .inference = {.headline = method}});
  };
  CHECK(named({Estimator::besag, Interval::jackknife}) == "besag/jackknife tuned/jackknife");
  CHECK(named({Estimator::sem_ml, Interval::classical}) == "sem_ml/classical alone");
}

TEST_CASE("A rare dummy costs only its own standard error") {
  const Graph graph = nearest_neighbors(scattered_points(500, 4), 6);
  Frame frame = example_frame(graph, 4);
  // The two rows share a block, and one has a neighbor in another, so half-weighted pairs would keep the term.
  const Space& space = Space::of(graph);
  const Blocks blocks = compact_blocks(space, default_block_count(500));
  const std::vector<Pair> edges = space.neighbors.pairs();
  const Pair border = *std::ranges::find_if(
      edges, [&](Pair edge) { return blocks.of_unit[edge.first] != blocks.of_unit[edge.second]; });
  const auto other = std::find(blocks.of_unit.rbegin(), blocks.of_unit.rend(), blocks.of_unit[border.first]).base() -
                     blocks.of_unit.begin() - 1;
  frame.predictors.push_back({"rare", std::vector<double>(500)});
  for (const Unit unit : {border.first, static_cast<Unit>(other)})
    frame.predictors.back().values[space.locations.row_of_unit[unit]] = 1;

  const Result result = analyze(frame, graph, {.codings = {.count = 200}, .inference = {.blocks = blocks.count}});
  const MethodResult& headline = result.methods[result.headline];
  const MethodResult& companion = result.methods.at(result.companion.value());
  CHECK(companion.method.estimator == Estimator::pooled);
  for (const MethodResult* method : {&headline, &companion}) {
    for (const Estimate& row : method->terms) {
      CHECK(std::isfinite(row.estimate));
      CHECK(std::isnan(row.se) == (row.term == "rare" || row.term == "tuning"));
      CHECK(row.status == (row.term == "rare" ? Status::lost_with_block : Status::ok));
    }
  }
  CHECK_THAT(joined(result.notes), Contains("Not identified: rare in"));
  CHECK_THAT(warning(result.warnings, "lost_with_block"), Contains("rare"));
  CHECK(result.warnings.size() == 1);
  const Result robust =
      analyze(frame, graph, {.codings = {.count = 20}, .methods = {{Estimator::ols, Interval::robust}}});
  CHECK_THAT(warning(robust.warnings, "rare_dummy"), Contains("rare (2 rows)"));
  CHECK_THAT(headline.tests.at(0).note, Contains("no standard error"));
}

TEST_CASE("Standard errors are also given at half and twice the blocks, and residuals follow the headline") {
  const Graph graph = grid_neighbors(grid_points(40), Contiguity::rook);
  const Frame frame = example_frame(graph, 5);
  const auto with_blocks = [&](std::size_t blocks) {
    return analyze(frame, graph, {.codings = {.count = 30}, .inference = {.blocks = blocks}});
  };
  const Result result = with_blocks(16);
  REQUIRE(result.block_sensitivity.size() == 3);
  CHECK(result.block_sensitivity[0].se[1] == with_blocks(8).methods[0].terms[1].se);
  CHECK(result.block_sensitivity[2].se[1] == with_blocks(32).methods[0].terms[1].se);
  CHECK(result.block_sensitivity[1].width == 9);

  const std::vector<Estimate>& beta = result.methods[result.headline].terms;
  const double fitted = beta[0].estimate + beta[1].estimate * frame.predictors[0].values[77] +
                        beta[2].estimate * frame.predictors[1].values[77];
  CHECK_THAT(result.residuals.at(77), WithinAbs(frame.response[77] - fitted, 1e-12));
}

TEST_CASE("The library refuses options that cannot work, and stops when the callback throws") {
  const Graph graph = nearest_neighbors(scattered_points(200, 1), 6);
  const Frame frame = example_frame(graph, 1);
  const auto problem = [&](const Options& options) { return refusal([&] { analyze(frame, graph, options); }); };
  CHECK_THAT(problem({.methods = {{Estimator::ols, Interval::fisher}}}), Contains("ols/classical"));
  CHECK_THAT(problem({.inference = {.level = 95}}), Contains("inference.level is 95"));
  CHECK_THAT(problem({.inference = {.blocks = 201}}), Contains("from 2 to 200"));
  CHECK_THAT(problem({.codings = {.pairs = Share{0}}}), Contains("share"));
  const auto cancel = [](std::string_view stage, std::size_t done, std::size_t /*total*/) {
    if (stage == "codings" && done > 0) throw InputError("cancelled");
  };
  CHECK(problem({.progress = cancel}) == "cancelled");
}

}  // namespace bml::test
