#include "gaps.hpp"

#include <cmath>
#include <map>

#include <boost/random/normal_distribution.hpp>

#include "bml/run.hpp"
#include "config/json.hpp"
#include "core/names.hpp"
#include "math/distributions.hpp"
#include "simulate/process.hpp"
#include "space/link_values.hpp"

namespace bml::gaps {
namespace {

using Columns = std::map<std::string, std::vector<double>>;

std::vector<double> normal_draws(std::size_t count, RandomStream& random) {
  std::vector<double> values(count);
  for (double& value : values) value = boost::random::normal_distribution<double>()(random);
  return values;
}

Points points_of(const Design& design, RandomStream random) {
  Points points;
  std::vector<Point2> centers(30);
  for (Point2& center : centers) center = {random.uniform(), random.uniform()};
  for (std::size_t row = 0; row < design.points; ++row) {
    Point2 point{random.uniform(), random.uniform()};
    if (design.is_clustered) {
      const double spread = 0.01 * std::pow(4, row % 3);
      const std::vector<double> offset = normal_draws(2, random);
      const Point2 center = centers[random.below(centers.size())];
      for (std::size_t axis = 0; axis < 2; ++axis)
        point.at(axis) = std::fmod(center.at(axis) + spread * offset[axis] + 9, 1);
    }
    points.east.push_back(point[0]);
    points.north.push_back(point[1]);
  }
  return points;
}

// An exponential field of variance 1, whose range is longer by the stretch toward 30 degrees north of east.
class Field {
 public:
  Field(Points points, double range, double stretch) {
    for (std::size_t row = 0; row < points.east.size(); ++row) {
      const Point2 point{points.east[row], points.north[row]};
      points.east[row] = (std::sqrt(0.75) * point[0] + 0.5 * point[1]) / stretch;
      points.north[row] = std::sqrt(0.75) * point[1] - 0.5 * point[0];
    }
    locations_ = locate(points);
    process_ = make_vecchia_field({.range = range}, locations_);
  }

  std::vector<double> draw(RandomStream& random) const {
    std::vector<double> by_unit = normal_draws(process_->inputs(), random);
    process_->apply({&by_unit, 1});
    return picked(by_unit, locations_.unit_of_row);
  }

 private:
  Locations locations_;
  std::unique_ptr<Process> process_;
};

// The points stay the same in all replications. The values and the gaps are drawn anew.
class Map {
 public:
  explicit Map(const Design& design)
      : design_(design),
        points_(points_of(design, RandomStream(StreamKey(1).with(design.name)))),
        graph_(nearest_neighbors(points_, 5)),
        short_(points_, 0.01, design.stretch),
        long_(points_, design.long_range, design.stretch),
        smooth_x_(points_, 0.15, 1) {}

  // Appends one period's rows to the fitted and the new ones.
  void draw(RandomStream& random, const std::vector<double>& unit_effects, double period,
            std::array<Columns, 2>& parts) const {
    Columns all = values(random, unit_effects);
    all["period"].assign(design_.points, period);
    const std::vector<bool> is_new = gaps(random);
    for (const auto& [name, column] : all) {
      for (std::size_t row = 0; row < column.size(); ++row) parts.at(is_new[row] ? 1 : 0)[name].push_back(column[row]);
    }
  }

 private:
  std::vector<bool> gaps(RandomStream& random) const {
    std::vector<bool> is_new(design_.points);
    for (std::size_t row = 0; row < design_.points; ++row) is_new[row] = random.uniform() < 0.03;
    for (const auto& [radius, count] : {std::pair{0.01, 40}, {0.025, 10}, {0.06, 3}, {0.12, 1}, {0.25, 1}}) {
      for (int disc = 0; disc < count; ++disc) {
        const Point2 center{random.uniform(), random.uniform()};
        for (std::size_t row = 0; row < design_.points; ++row) {
          if (squared_distance(center, {points_.east[row], points_.north[row]}) < radius * radius) is_new[row] = true;
        }
      }
    }
    return is_new;
  }

  double group_of(std::size_t row, RandomStream& random) const {
    if (design_.extra == Extra::zones)
      return 8 * std::floor(8 * points_.east[row]) + std::floor(8 * points_.north[row]);
    return static_cast<double>(design_.extra == Extra::small_groups ? random.below(design_.points / 8) : row);
  }

  Columns values(RandomStream& random, const std::vector<double>& effects) const {
    const std::size_t rows = design_.points;
    const Extra extra = design_.extra;
    Columns all{{"east", points_.east}, {"north", points_.north}};
    const std::vector<double> smooth = smooth_x_.draw(random);
    const std::vector<double> near = short_.draw(random);
    const std::vector<double> far = long_.draw(random);
    const std::vector<double>& z = all["z"] = normal_draws(rows, random);
    const std::vector<double> lag_of_z = lag_by_row(Space::of(graph_), z);
    const bool has_effects = extra == Extra::small_groups || extra == Extra::zones || extra == Extra::panel;
    for (std::size_t row = 0; row < rows; ++row) {
      const std::vector<double> draws = normal_draws(3, random);
      const double x = all["x"].emplace_back(smooth[row] + draws[0]);
      const double weight = all["w"].emplace_back(std::exp(1.2 * draws[1]));
      const double group = all["g"].emplace_back(group_of(row, random));
      double field = design_.field * (near[row] + far[row]);
      double noise = design_.noise * draws[2];
      if (extra == Extra::weighted_errors) field /= std::sqrt(weight);
      if (extra == Extra::weighted_errors || extra == Extra::weighted_noise) noise /= std::sqrt(weight);
      all["y"].push_back(x + z[row] / 2 + design_.regional_slope * smooth[row] + field + noise +
                         (has_effects ? 2 * effects[static_cast<std::size_t>(group)] : 0) +
                         (extra == Extra::lag_of_z ? 3 * lag_of_z[row] : 0));
    }
    if (extra == Extra::lag) spread_by_lag(all["y"]);
    all["target"] = all["y"];
    if (design_.family != Family::gaussian) make_discrete(all["y"], all["target"], random);
    return all;
  }

  // Solves y = 0.6 Wy + b.
  void spread_by_lag(std::vector<double>& y) const {
    const std::vector<double> own = y;
    for (int round = 0; round < 40; ++round) {
      y = lag_by_row(Space::of(graph_), y);
      for (std::size_t row = 0; row < y.size(); ++row) y[row] = own[row] + 0.6 * y[row];
    }
  }

  void make_discrete(std::vector<double>& y, std::vector<double>& means, RandomStream& random) const {
    for (std::size_t row = 0; row < y.size(); ++row) {
      if (design_.family == Family::poisson) {
        means[row] = std::exp(0.5 + 0.4 * y[row]);
        y[row] = poisson_quantile(random.uniform(), means[row]);
      } else {
        means[row] = design_.family == Family::probit ? normal_cdf(0.5 * y[row]) : 1 / (1 + std::exp(2 - 0.8 * y[row]));
        y[row] = random.uniform() < means[row] ? 1 : 0;
      }
    }
  }

  const Design& design_;
  Points points_;
  Graph graph_;
  Field short_;
  Field long_;
  Field smooth_x_;
};

// The plain model is that of least squares or the GLM, without any lag.
Json config_of(const Design& design, bool is_plain) {
  const Extra extra = design.extra;
  const bool is_gaussian = design.family == Family::gaussian;
  const std::string more = extra == Extra::small_groups || extra == Extra::zones || extra == Extra::panel ? " | g"
                           : extra == Extra::lag_of_z && !is_plain                                        ? " + lag(z)"
                                                                                                          : "";
  const char* method = is_plain ? (is_gaussian ? "ols/classical" : "glm/classical")
                                : (is_gaussian ? "tuned/jackknife" : "pooled/adaptive");
  Json config{{"data", {{"file", "fitted"}, {"coordinates", {"east", "north"}}}},
              {"model",
               {{"formula", "y ~ x + z" + more},
                {"family", name(design.family)},
                {"spatial_lag", extra == Extra::lag && !is_plain}}},
              {"methods", Json::array({method})},
              {"codings", {{"count", 5}}}};
  if (extra == Extra::weighted_noise || extra == Extra::weighted_errors) config["model"]["weights"] = "w";
  if (extra == Extra::panel) config["data"]["panel"] = {{"unit", "g"}, {"time", "period"}};
  return config;
}

Columns predictions_of(const Design& design, const std::array<Columns, 2>& parts, bool is_plain) {
  std::map<std::string, TableView> tables;
  for (const auto& [name, columns] : {std::pair{"fitted", &parts.front()}, {"new", &parts.back()}}) {
    for (const auto& [column, values] : *columns) tables[name].columns.push_back({column, std::span(values)});
  }
  const Response fit = run({.config = config_of(design, is_plain).dump(), .tables = {{"fitted", tables["fitted"]}}});
  Response predicted = run({.command = Command::predict,
                            .tables = tables,
                            .new_data = "new",
                            .earlier = &fit,
                            .prediction = {.trend_alone = is_plain}});
  Columns columns;
  for (ResultColumn& column : predicted.tables.at("predictions")) columns[column.name] = std::move(column.numbers);
  return columns;
}

struct Sums {
  double rows = 0;
  double covered = 0;
  double length = 0;
  double squares = 0;
  double plain_squares = 0;
};

std::vector<Sums> replicate(const Design& design, const Map& map, std::size_t replication) {
  RandomStream random(StreamKey(1).with(design.name).with(replication));
  std::array<Columns, 2> parts;
  const std::vector<double> effects = normal_draws(design.points, random);
  for (int period = 0; period < (design.extra == Extra::panel ? 6 : 1); ++period)
    map.draw(random, effects, period, parts);
  Columns own = predictions_of(design, parts, false);
  std::vector<double> plain = predictions_of(design, parts, true)["trend"];
  if (const auto& margin = spec_of(design.family).discrete) {
    for (double& value : plain) value = margin->mean(value).value;
  }
  std::vector<Sums> sums(class_ends.size() + 2);
  for (std::size_t row = 0; row < plain.size(); ++row) {
    const double target = parts[1]["target"][row];
    const std::size_t place = std::ranges::lower_bound(class_ends, own["distance"][row]) - class_ends.begin();
    for (Sums* sum : {&sums[place], &sums.back()}) {
      ++sum->rows;
      sum->covered += own["lower"][row] <= target && target <= own["upper"][row] ? 1 : 0;
      sum->length += own["upper"][row] - own["lower"][row];
      sum->squares += std::pow(own["prediction"][row] - target, 2);
      sum->plain_squares += std::pow(plain[row] - target, 2);
    }
  }
  return sums;
}

}  // namespace

std::vector<ClassScore> score(const Design& design, std::size_t replications) {
  const Map map(design);
  std::vector<std::vector<Sums>> all(replications);
  parallel_queue(replications, current_threads(),
                 [&](std::size_t index) { all[index] = replicate(design, map, index); });
  std::vector<ClassScore> scores;
  for (std::size_t place = 0; place < all[0].size(); ++place) {
    const auto ratio = [&](double Sums::*above, double Sums::*below) {
      Ratio found;
      double total = 0;
      for (const std::vector<Sums>& sums : all) total += sums[place].*below;
      for (const std::vector<Sums>& sums : all) found.value += sums[place].*above / total;
      for (const std::vector<Sums>& sums : all)
        found.error = std::hypot(found.error, (sums[place].*above - found.value * sums[place].*below) / total);
      return found;
    };
    scores.push_back({ratio(&Sums::covered, &Sums::rows), ratio(&Sums::squares, &Sums::plain_squares),
                      ratio(&Sums::length, &Sums::rows).value /
                          (2 * normal_quantile(0.975) * std::sqrt(ratio(&Sums::squares, &Sums::rows).value))});
  }
  return scores;
}

}  // namespace bml::gaps
