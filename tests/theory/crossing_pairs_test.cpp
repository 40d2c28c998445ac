// Block intervals where few, many or all of the pairs join two blocks. Each replication draws the predictor and the
// errors from one process, and the true slope is 0.
#include <atomic>
#include <cmath>

#include "core/names.hpp"
#include "core/parallel.hpp"
#include "method/methods.hpp"
#include "sample/sample.hpp"
#include "simulate/process.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

enum class Blocking { automatic, ten_compact, twelve_scattered, by_place };

struct BlockDesign {
  std::size_t places;
  std::size_t periods;
  double lambda;
  Blocking blocking;
};

// Rows go period by period. A panel has 4 neighbors within each period, and a persistence of 0.9.
class BlockTrial {
 public:
  BlockTrial(const BlockDesign& design, std::uint64_t seed)
      : design_(design),
        places_(scattered_points(design.places, seed)),
        place_graph_(nearest_neighbors(places_, design.periods > 1 ? 4 : 6)),
        process_(make_process({.type = ProcessSettings::Type::sem, .dependence = design.lambda}, {},
                              Space::of(place_graph_))),
        graph_(graph_of_rows()) {}

  const Graph& graph() const { return graph_; }

  Options options() const {
    Options options{.codings = {.count = 100}};
    if (design_.blocking == Blocking::ten_compact) options.inference.blocks = 10;
    for (std::size_t row = 0; row < graph_.size(); ++row) {
      if (design_.blocking == Blocking::twelve_scattered) options.inference.block_labels.push_back(row % 12);
      if (design_.blocking == Blocking::by_place) options.inference.block_labels.push_back(row % design_.places);
    }
    return options;
  }

  Frame frame(std::uint64_t number) const { return {draw(2 * number), {{"x", draw(2 * number + 1)}}}; }

 private:
  Graph graph_of_rows() const {
    if (design_.periods == 1) return place_graph_;
    Points points;
    NeighborFilter filter;
    for (std::size_t row = 0; row < design_.places * design_.periods; ++row) {
      points.east.push_back(places_.east[row % design_.places]);
      points.north.push_back(places_.north[row % design_.places]);
      filter.within.push_back(row / design_.places);
    }
    return nearest_neighbors(points, 4, filter);
  }

  std::vector<double> draw(std::uint64_t number) const {
    std::vector<double> values;
    for (std::size_t period = 0; period < design_.periods; ++period) {
      std::vector<double> shocks = normal_values(design_.places, number * design_.periods + period);
      process_->apply({&shocks, 1});
      for (const Unit unit : Space::of(place_graph_).locations.unit_of_row)
        values.push_back(period == 0 ? shocks[unit]
                                     : 0.9 * values[values.size() - design_.places] + std::sqrt(0.19) * shocks[unit]);
    }
    return values;
  }

  BlockDesign design_;
  Points places_;
  Graph place_graph_;
  std::unique_ptr<Process> process_;
  Graph graph_;
};

// Over 20 layouts, so that no one of them decides.
std::vector<double> slope_coverage(const BlockDesign& design, const std::vector<Interval>& intervals,
                                   std::size_t replications) {
  constexpr std::size_t layouts = 20;
  std::vector<std::atomic<std::size_t>> hits(intervals.size());
  parallel_for(layouts, [&](std::size_t layout) {
    const BlockTrial trial(design, layout + 1);
    Plan plan(trial.graph(), trial.options(), 2);
    plan.keep_codings();
    for (std::size_t number = layout; number < replications; number += layouts) {
      const Frame frame = trial.frame(number);
      Basis basis(frame, plan.space().locations);
      basis.set_response(frame.response);
      const Sample sample(plan, frame, frame.response, basis, number);
      std::vector<Warning> unused;
      for (std::size_t index = 0; index < intervals.size(); ++index) {
        const Estimate slope = apply_method(sample, {Estimator::pooled, intervals[index]}, unused).terms[1];
        hits[index] += slope.lower <= 0 && 0 <= slope.upper ? 1 : 0;
      }
    }
  });
  std::vector<double> shares;
  shares.reserve(hits.size());
  for (const auto& count : hits) shares.push_back(static_cast<double>(count) / static_cast<double>(replications));
  return shares;
}

// 3.5 standard errors of the difference between a share from so many replications and one from 3,000.
double margin(double share, double replications) {
  return 3.5 * std::sqrt(share * (1 - share) * (1 / replications + 1 / 3000.0));
}

}  // namespace

// The expected values are from 3,000 replications of a NumPy implementation.
TEST_CASE("The jackknife covers the slope however many pairs join two blocks") {
  const auto [design, expected] =
      GENERATE(table<BlockDesign, double>({{{2500, 1, 0.8, Blocking::automatic}, 0.951},
                                           {{400, 1, 0.8, Blocking::automatic}, 0.943},
                                           {{100, 1, 0.8, Blocking::automatic}, 0.938},
                                           {{48, 20, 0.5, Blocking::ten_compact}, 0.952},
                                           {{2500, 1, 0, Blocking::twelve_scattered}, 0.955},
                                           {{48, 20, 0, Blocking::by_place}, 0.959}}));
  const double coverage = slope_coverage(design, {Interval::jackknife}, 10'000)[0];
  CAPTURE(design.places, design.periods, design.lambda);
  CHECK_THAT(coverage, WithinAbs(expected, margin(expected, 10'000)));
  CHECK_THAT(coverage, WithinAbs(0.95, 0.02));
}

// The expected values are from 3,000 replications of a NumPy implementation too. With up to 12 blocks the basic
// interval is widened, which that one lacks, and so it is held to the nominal level.
TEST_CASE("The three bootstraps cover the slope as a second implementation does") {
  const auto [design, expected] = GENERATE(
      table<BlockDesign, std::array<double, 3>>({{{2500, 1, 0.8, Blocking::automatic}, {0.947, 0.946, 0.943}},
                                                 {{400, 1, 0.8, Blocking::automatic}, {0.941, 0.95, 0.931}},
                                                 {{100, 1, 0.8, Blocking::automatic}, {0.965, 0.95, 0.944}},
                                                 {{48, 20, 0.5, Blocking::ten_compact}, {0.961, 0.95, 0.950}},
                                                 {{2500, 1, 0, Blocking::twelve_scattered}, {0.945, 0.95, 0.944}},
                                                 {{48, 20, 0, Blocking::by_place}, {0.959, 0.947, 0.950}}}));
  const std::vector intervals{Interval::bootstrap_percentile, Interval::bootstrap_basic, Interval::bootstrap_bca};
  const std::vector<double> coverage = slope_coverage(design, intervals, 1500);
  for (std::size_t index = 0; index < intervals.size(); ++index) {
    CAPTURE(design.places, design.periods, design.lambda, name(intervals[index]));
    CHECK_THAT(coverage[index], WithinAbs(expected[index], margin(expected[index], 1500)));
  }
}

TEST_CASE("The warning of growing standard errors seldom fires on the user's right blocks, and finds wrong ones") {
  // The blocks are squares of 6 cells a side, and the data has a level for each square of this width.
  const auto [level_width, least, most] = GENERATE(table<std::size_t, double, double>({{6, 0, 0.1}, {24, 0.9, 1}}));
  constexpr std::size_t draws = 300;
  constexpr std::size_t side = 48;
  const Graph graph = grid_neighbors(grid_points(side), Contiguity::rook);
  Options options{.codings = {.count = 20}, .methods = {{Estimator::pooled, Interval::jackknife}}};
  const auto square_of = [](std::size_t row, std::size_t width) {
    return row / side / width * side + row % side / width;
  };
  for (std::size_t row = 0; row < graph.size(); ++row) options.inference.block_labels.push_back(square_of(row, 6));
  std::atomic<std::size_t> alarms = 0;
  parallel_for(draws, [&, width = level_width](std::size_t draw) {
    const auto with_levels = [&](std::uint64_t seed) {
      std::vector<double> values = normal_values(graph.size(), 2 * seed);
      const std::vector<double> levels = normal_values(graph.size(), 2 * seed + 1);
      for (std::size_t row = 0; row < values.size(); ++row) values[row] += levels[square_of(row, width)];
      return values;
    };
    const Result result = analyze({with_levels(2 * draw), {{"x", with_levels(2 * draw + 1)}}}, graph, options);
    alarms += warning(result.warnings, "block_sensitivity").empty() ? 0 : 1;
  });
  const double share = static_cast<double>(alarms) / draws;
  CHECK(share >= least);
  CHECK(share <= most);
}

TEST_CASE("Rows at 12 sites with site effects are covered with a block a site") {
  const Points sites = scattered_points(12, 1);
  Points points;
  for (std::size_t row = 0; row < 8000; ++row) {
    points.east.push_back(sites.east[row % 12]);
    points.north.push_back(sites.north[row % 12]);
  }
  const Graph graph = nearest_neighbors(points, 6);
  Plan plan(graph, {.codings = {.count = 20}}, 2);
  plan.keep_codings();
  REQUIRE(plan.blocks().count == 12);
  constexpr std::size_t replications = 2000;
  std::atomic<std::size_t> hits = 0;
  parallel_for(replications, [&](std::size_t number) {
    Frame frame{normal_values(8000, 3 * number), {{"x", normal_values(8000, 3 * number + 1)}}};
    const std::vector<double> effects = normal_values(12, 3 * number + 2);
    for (std::size_t row = 0; row < 8000; ++row) frame.response[row] += effects[row % 12];
    Basis basis(frame, plan.space().locations);
    basis.set_response(frame.response);
    std::vector<Warning> unused;
    const Estimate intercept =
        apply_method(Sample(plan, frame, frame.response, basis), {Estimator::pooled, Interval::jackknife}, unused)
            .terms[0];
    hits += intercept.lower <= 0 && 0 <= intercept.upper ? 1 : 0;
  });
  CHECK_THAT(static_cast<double>(hits) / replications, WithinAbs(0.95, 4 * std::sqrt(0.95 * 0.05 / replications)));
}

}  // namespace bml::test
