#include "weights/link_lengths.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <tuple>

#include "core/parallel.hpp"

namespace bml {
namespace {

using WeightedLink = std::tuple<std::size_t, std::size_t, double>;

std::vector<WeightedLink> sorted_links(const SparseWeights& weights) {
  std::vector<WeightedLink> links;
  links.reserve(weights.links.size());
  for (std::size_t index = 0; index < weights.links.size(); ++index)
    links.emplace_back(weights.links[index].first, weights.links[index].second, weights.values[index]);
  std::ranges::sort(links);
  return links;
}

struct SampledRow {
  std::size_t row;
  // The weight and the row of each of its neighbors.
  std::vector<std::pair<double, std::size_t>> neighbors{};
};

// Takes rows that have a location and links, evenly through the table.
std::vector<SampledRow> sampled_rows(const SparseWeights& weights, std::span<const Point3> places) {
  constexpr std::size_t most = 200;
  const auto is_measurable = [&](Link link) {
    return link.first != link.second && std::isfinite(squared_distance(places[link.first], places[link.second]));
  };
  std::vector<bool> is_linked(places.size());
  for (const Link link : weights.links) is_linked[link.first] = is_linked[link.first] || is_measurable(link);
  const std::size_t stride = 1 + std::count(is_linked.begin(), is_linked.end(), true) / most;
  std::vector<SampledRow> sample;
  std::vector<std::size_t> place_in_sample(places.size(), most);
  for (std::size_t row = 0, seen = 0; row < places.size(); ++row) {
    if (!is_linked[row] || seen++ % stride != 0) continue;
    place_in_sample[row] = sample.size();
    sample.push_back({row});
  }
  for (std::size_t index = 0; index < weights.links.size(); ++index) {
    const Link link = weights.links[index];
    if (place_in_sample[link.first] < most && is_measurable(link))
      sample[place_in_sample[link.first]].neighbors.emplace_back(weights.values[index], link.second);
  }
  return sample;
}

// A kernel may link every row to every other, so only a row's largest weights say where it is.
void keep_strongest(SampledRow& sampled) {
  constexpr std::size_t most = 8;
  std::ranges::sort(sampled.neighbors, std::greater());
  const double least = sampled.neighbors[std::min(most, sampled.neighbors.size()) - 1].first;
  std::erase_if(sampled.neighbors, [&](const auto& neighbor) { return neighbor.first < least; });
}

bool is_linked_to_nearest(const SampledRow& sampled, std::span<const Point3> places) {
  const Point3& own = places[sampled.row];
  double linked = HUGE_VAL;
  for (const auto& neighbor : sampled.neighbors)
    linked = std::min(linked, squared_distance(own, places[neighbor.second]));
  // The margin is for the rounding of a grid's equal distances.
  return std::ranges::none_of(places, [&](const Point3& other) {
    const double distance = squared_distance(own, other);
    return distance > 0 && 1.01 * distance < linked;
  });
}

double mean_length_of_own_links(const std::vector<WeightedLink>& links, const std::vector<WeightedLink>& others,
                                std::span<const Point3> places) {
  std::vector<WeightedLink> own;
  std::ranges::set_difference(links, others, std::back_inserter(own));
  double sum = 0;
  double total_weight = 0;
  for (const auto& [first, second, weight] : own) {
    const double length = std::sqrt(squared_distance(places[first], places[second]));
    if (!std::isfinite(length)) continue;
    sum += weight * length;
    total_weight += weight;
  }
  return sum / total_weight;
}

}  // namespace

bool links_nearest_rows(const SparseWeights& weights, std::span<const Point3> places) {
  std::vector<SampledRow> sample = sampled_rows(weights, places);
  std::vector<std::uint8_t> is_hit(sample.size());
  parallel_for(sample.size(), [&](std::size_t index) {
    keep_strongest(sample[index]);
    is_hit[index] = is_linked_to_nearest(sample[index], places) ? 1 : 0;
  });
  double by_chance = 0;
  for (const SampledRow& sampled : sample)
    by_chance += static_cast<double>(sampled.neighbors.size()) / static_cast<double>(places.size() - 1);
  // The hits must go two thirds of the way from what a shuffle gives to all.
  return 3 * static_cast<double>(std::ranges::count(is_hit, 1)) >= 2 * static_cast<double>(sample.size()) + by_chance;
}

bool has_shorter_links(const SparseWeights& one, const SparseWeights& other, std::span<const Point3> places) {
  const std::vector<WeightedLink> first = sorted_links(one);
  const std::vector<WeightedLink> second = sorted_links(other);
  return 1.5 * mean_length_of_own_links(first, second, places) < mean_length_of_own_links(second, first, places);
}

bool are_same_weights(const SparseWeights& one, const SparseWeights& other) {
  return sorted_links(one) == sorted_links(other);
}

}  // namespace bml
