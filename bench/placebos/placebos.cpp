#include "placebos.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "math/distributions.hpp"
#include "math/statistics.hpp"
#include "neighbors/near_rows.hpp"
#include "prepare/fit_input.hpp"
#include "space/space.hpp"

namespace bml::placebos {
namespace {

std::vector<Row> all_rows(std::size_t count) {
  std::vector<Row> rows(count);
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

Points points_at(const Points& points, const std::vector<Row>& rows) {
  return {picked(points.east, rows), picked(points.north, rows)};
}

void standardize(std::vector<double>& values) {
  const double center = mean(values);
  const double sd = std::sqrt(variance(values));
  for (double& value : values) value = (value - center) / sd;
}

// The points are cut into sqrt(n) strips of equal count at a random angle, and ordered along each. Matching two maps in
// this order keeps neighbors near each other, whatever the maps' shapes.
std::vector<Row> order_by_strips(const Points& points, RandomStream& random) {
  const double angle = 2 * std::numbers::pi * random.uniform();
  const double mirror = random.below(2) == 0 ? 1 : -1;
  const auto toward = [&](double east, double north) {
    return [&points, east, north](Row row) { return east * points.east[row] + north * points.north[row]; };
  };
  std::vector<Row> rows = all_rows(points.east.size());
  std::ranges::stable_sort(rows, {}, toward(std::cos(angle), std::sin(angle)));
  const std::size_t strips = std::lround(std::sqrt(static_cast<double>(rows.size())));
  for (std::size_t strip = 0; strip < strips; ++strip) {
    const std::size_t begin = strip * rows.size() / strips;
    std::ranges::stable_sort(std::span(rows).subspan(begin, (strip + 1) * rows.size() / strips - begin), {},
                             toward(-mirror * std::sin(angle), mirror * std::cos(angle)));
  }
  return rows;
}

// So many rows, from among up to 20 times as many that are nearest to a random one.
std::vector<Row> random_window(const Points& points, std::size_t count, RandomStream& random) {
  std::vector<Row> rows = all_rows(points.east.size());
  const double most_thinning = std::min(20.0, static_cast<double>(rows.size()) / static_cast<double>(count));
  const auto reach = static_cast<std::size_t>(static_cast<double>(count) * std::pow(most_thinning, random.uniform()));
  const std::size_t center = random.below(rows.size());
  std::ranges::stable_sort(rows, {}, [&](Row row) {
    return squared_distance(Point2{points.east[row], points.north[row]},
                            Point2{points.east[center], points.north[center]});
  });
  random.shuffle(std::span(rows).first(reach));
  rows.resize(count);
  return rows;
}

// What is read from one fit.
struct Verdict {
  std::vector<Estimate> slopes;
  std::vector<Estimate> slopes_of_pooled;
  std::vector<SlopeContrast> contrasts;
  double joint_p_value;
  std::vector<double> covariance_over_own;
};

Verdict verdict_of(const Result& result, std::size_t slopes) {
  const MethodResult& headline = result.methods[result.headline];
  const auto pooled = std::ranges::find(result.methods, Estimator::pooled,
                                        [](const MethodResult& one) { return one.method.estimator; });
  const auto slopes_of = [&](const MethodResult& one) {
    const auto rows = std::span(one.terms).subspan(1, slopes);
    return std::vector<Estimate>(rows.begin(), rows.end());
  };
  Verdict verdict{slopes_of(headline), slopes_of(*pooled), result.within_between.slopes, headline.tests.at(0).p_value};
  const auto covariance = [&](std::size_t a, std::size_t b) {
    return headline.covariance[a * headline.terms.size() + b];
  };
  for (const Estimate& own : headline.combinations) {
    const double variance = covariance(1, 1) + covariance(2, 2) + (own.term == "sum" ? 2 : -2) * covariance(1, 2);
    verdict.covariance_over_own.push_back(t_quantile(0.975, own.df) * std::sqrt(variance) / (own.upper - own.estimate));
  }
  return verdict;
}

template <class Measure>
double mean_over(const std::vector<Verdict>& verdicts, Measure measure) {
  double total = 0;
  for (const Verdict& verdict : verdicts) total += measure(verdict);
  return total / static_cast<double>(verdicts.size());
}

Rejections rejections_in(const std::vector<Verdict>& verdicts) {
  return {mean_over(verdicts, [](const Verdict& one) { return one.joint_p_value < 0.05; }),
          mean_over(verdicts, [](const Verdict& one) {
            return std::ranges::min(one.slopes, {}, &Estimate::p_value).p_value *
                       static_cast<double>(one.slopes.size()) <
                   0.05;
          })};
}

double shortest_half_width(const std::vector<Verdict>& verdicts, std::size_t slope) {
  std::vector<double> misses;
  misses.reserve(verdicts.size());
  for (const Verdict& verdict : verdicts) misses.push_back(std::abs(verdict.slopes[slope].estimate));
  std::ranges::sort(misses);
  return sorted_quantile(misses, 0.95);
}

SlopeScore score_of(const std::vector<Verdict>& verdicts, std::size_t slope) {
  const auto rmse = [&](std::vector<Estimate> Verdict::*rows) {
    return std::sqrt(mean_over(verdicts, [&](const Verdict& one) { return std::pow((one.*rows)[slope].estimate, 2); }));
  };
  return {
      verdicts[0].slopes[slope].term,
      mean_over(verdicts,
                [&](const Verdict& one) { return one.slopes[slope].lower <= 0 && one.slopes[slope].upper >= 0; }),
      mean_over(verdicts, [&](const Verdict& one) { return (one.slopes[slope].upper - one.slopes[slope].lower) / 2; }) /
          shortest_half_width(verdicts, slope),
      rmse(&Verdict::slopes),
      rmse(&Verdict::slopes_of_pooled),
      mean_over(verdicts, [&](const Verdict& one) { return one.contrasts.at(slope).p_value < 0.05; })};
}

}  // namespace

Map Map::read(const std::string& config, const Path& folder) {
  Inputs inputs;
  FitInput input = read_fit_input(read_fit_config(parse_json(config), folder), inputs);
  const Options least_squares{.codings = {.count = 1}, .methods = {{Estimator::ols, Interval::classical}}};
  Map map{.residuals = analyze(input.frame, input.graph, least_squares).residuals};
  map.predictors = std::move(input.frame.predictors);
  for (Predictor& predictor : map.predictors) standardize(predictor.values);
  const Locations& locations = Space::of(input.graph).locations;
  for (const Unit unit : locations.unit_of_row) {
    map.points.east.push_back(locations.plane[unit][0]);
    map.points.north.push_back(locations.plane[unit][1]);
  }
  return map;
}

Map Map::sample(std::size_t most, const StreamKey& key) const {
  std::vector<Row> rows = all_rows(size());
  RandomStream(key).shuffle(std::span(rows));
  rows.resize(std::min(most, rows.size()));
  std::ranges::sort(rows);
  Map part{points_at(points, rows), {}, picked(residuals, rows)};
  for (const Predictor& predictor : predictors)
    part.predictors.push_back({predictor.name, picked(predictor.values, rows)});
  return part;
}

Responses::Responses(const Map& host, std::vector<const Map*> donors, const StreamKey& key)
    : host_(host), donors_(std::move(donors)), key_(key), local_scales_(host.size()) {
  const Locations locations = locate({host.points.east, host.points.north});
  const PlacedRows places(locations);
  const NearRows near(places);
  parallel_each(host.size(), [&](std::size_t row) {
    std::vector<double> around;
    for (const NearRows::Hit& hit : near.nearest(places.point(row), 0, 40)) around.push_back(host.residuals[hit.row]);
    local_scales_[row] = variance(around);
  });
  const double usual = mean(local_scales_);
  for (double& scale : local_scales_) scale = std::sqrt(scale / usual);
}

std::vector<double> Responses::operator()(std::size_t draw) const {
  RandomStream random(key_.with(draw));
  const Map& donor = *donors_[draw / 2 % donors_.size()];
  const std::vector<Row> window = random_window(donor.points, host_.size(), random);
  const std::vector<Row> from = order_by_strips(points_at(donor.points, window), random);
  const std::vector<Row> to = order_by_strips(host_.points, random);
  std::vector<double> response(host_.size());
  for (std::size_t place = 0; place < response.size(); ++place)
    response[to[place]] = donor.residuals[window[from[place]]];
  standardize(response);
  const double sign = random.below(2) == 0 ? 1 : -1;
  for (std::size_t row = 0; row < response.size(); ++row)
    response[row] *= sign * (draw % 2 == 1 ? local_scales_[row] : 1);
  return response;
}

Score score(const Map& host, const Responses& responses, std::size_t draws, Options options) {
  const std::size_t slopes = host.predictors.size();
  const Graph graph = nearest_neighbors(host.points, NeighborRule().k);
  for (const auto& [name, sign] : {std::pair{"sum", '+'}, {"difference", '-'}})
    options.combinations.push_back(
        {name, fmt::format("`{}` {} `{}`", host.predictors[0].name, sign, host.predictors[1].name)});
  std::vector<std::vector<double>> errors(draws);
  parallel_for(draws, [&](std::size_t draw) { errors[draw] = responses(draw); });
  const auto fit_all = [&](auto true_slope) {
    std::vector<Verdict> verdicts(draws);
    parallel_for(draws, [&](std::size_t draw) {
      Frame frame{errors[draw], host.predictors};
      for (std::size_t slope = 0; slope < slopes; ++slope) {
        const double beta = true_slope(draw, slope);
        for (std::size_t row = 0; row < host.size(); ++row)
          frame.response[row] += beta * host.predictors[slope].values[row];
      }
      verdicts[draw] = verdict_of(analyze(frame, graph, options), slopes);
    });
    return verdicts;
  };

  const std::vector<Verdict> verdicts = fit_all([](std::size_t /*draw*/, std::size_t /*slope*/) { return 0.0; });
  Score found{.with_no_slope = rejections_in(verdicts)};
  std::vector<double> half_widths;
  for (std::size_t slope = 0; slope < slopes; ++slope) {
    found.slopes.push_back(score_of(verdicts, slope));
    half_widths.push_back(shortest_half_width(verdicts, slope));
  }
  found.with_one_slope = rejections_in(fit_all([&](std::size_t draw, std::size_t slope) {
    return draw * slopes / draws == slope ? 1.5 * half_widths[slope] : 0;
  }));
  found.with_all_slopes =
      rejections_in(fit_all([&](std::size_t /*draw*/, std::size_t slope) { return 0.8 * half_widths[slope]; }));
  std::vector<double> ratios;
  for (const Verdict& verdict : verdicts)
    ratios.insert(ratios.end(), verdict.covariance_over_own.begin(), verdict.covariance_over_own.end());
  std::ranges::sort(ratios);
  found.covariance_over_own = {sorted_quantile(ratios, 0.05), sorted_quantile(ratios, 0.95)};
  return found;
}

}  // namespace bml::placebos
