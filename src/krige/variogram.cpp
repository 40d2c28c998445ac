#include "krige/variogram.hpp"

#include <cmath>
#include <map>
#include <numbers>

#include <Eigen/Geometry>

#include "core/parallel.hpp"
#include "core/random.hpp"

namespace bml {
namespace {

constexpr std::size_t pairs_of_each_step = 30'000;

// The classes of the distance, the direction and the weights.
using BinKey = std::array<int, 3>;
using Bins = std::map<BinKey, Variogram::Bin>;

Eigen::Vector3d as_vector(const Point3& point) { return {point[0], point[1], point[2]}; }

void turn_to_middle(const Locations& locations, Variogram& variogram) {
  Eigen::Vector3d up = Eigen::Vector3d::Zero();
  for (const Point3& point : locations.sphere) up += as_vector(point);
  if (up.head<2>().norm() == 0) return;
  const Eigen::Vector3d east = Eigen::Vector3d::UnitZ().cross(up).normalized();
  const Eigen::Vector3d north = up.cross(east).normalized();
  variogram.east = {east[0], east[1], east[2]};
  variogram.north = {north[0], north[1], north[2]};
}

void add_to(Variogram::Bin& sums, const Variogram::Bin& more, double factor) {
  for (const auto member : {&Variogram::Bin::count, &Variogram::Bin::semivariance, &Variogram::Bin::inverse_weight,
                            &Variogram::Bin::east_east, &Variogram::Bin::north_north, &Variogram::Bin::east_north,
                            &Variogram::Bin::squared_distance})
    sums.*member += factor * more.*member;
}

BinKey key_of(const Variogram::Bin& pair) {
  const int weight_class = std::ilogb(pair.inverse_weight);
  if (pair.squared_distance == 0) return {std::numeric_limits<int>::min(), 0, weight_class};
  // Twice the offset's angle tells its direction without regard to its sign.
  const double turns = std::atan2(2 * pair.east_north, pair.east_east - pair.north_north) / (2 * std::numbers::pi);
  return {static_cast<int>(std::floor(1.5 * std::log2(pair.squared_distance))),
          static_cast<int>(std::lround(8 * turns + 8) % 8), weight_class};
}

}  // namespace

Variogram variogram_of(const PlacedRows& places, std::span<const std::span<const double>> columns,
                       std::span<const double> weights) {
  Variogram variogram;
  turn_to_middle(places.locations, variogram);
  std::vector<std::size_t> steps;
  for (std::size_t step = 1; 2 * step <= places.size(); step += std::max<std::size_t>(1, step / 2))
    steps.push_back(step);

  std::vector<Bins> by_step(steps.size());
  parallel_for(steps.size(), [&](std::size_t index) {
    RandomStream random(StreamKey(0).with("variogram").with(index));
    const std::size_t starts = places.size() - steps[index];
    const std::size_t count = std::min(starts, pairs_of_each_step);
    for (std::size_t drawn = 0; drawn < count; ++drawn) {
      const std::size_t start = drawn * starts / count + random.below(starts / count);
      const std::uint32_t a = places.order[start];
      const std::uint32_t b = places.order[start + steps[index]];
      if (places.group(a) != places.group(b)) continue;
      const Eigen::Vector3d offset = as_vector(places.point(a)) - as_vector(places.point(b));
      const double east = offset.dot(as_vector(variogram.east));
      const double north = offset.dot(as_vector(variogram.north));
      double squares = 0;
      for (const std::span<const double> values : columns) squares += (values[a] - values[b]) * (values[a] - values[b]);
      const Variogram::Bin pair{.count = 1,
                                .semivariance = squares / static_cast<double>(2 * columns.size()),
                                .inverse_weight = weights.empty() ? 1 : (1 / weights[a] + 1 / weights[b]) / 2,
                                .east_east = east * east,
                                .north_north = north * north,
                                .east_north = east * north,
                                .squared_distance = offset.squaredNorm()};
      add_to(by_step[index][key_of(pair)], pair, 1);
    }
  });

  Bins all;
  for (std::size_t index = 0; index < steps.size(); ++index) {
    for (const auto& [key, sums] : by_step[index]) add_to(all[key], sums, 1 / std::sqrt(steps[index]));
  }
  for (const auto& [key, sums] : all) {
    Variogram::Bin& means = variogram.bins.emplace_back();
    add_to(means, sums, 1 / sums.count);
    means.count = sums.count;
  }
  return variogram;
}

}  // namespace bml
