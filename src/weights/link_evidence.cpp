#include "weights/link_evidence.hpp"

#include <algorithm>
#include <iterator>

#include "math/statistics.hpp"

namespace bml {
namespace {

double length_of_link(Pair link, const Locations& locations) {
  return locations.distance(locations.unit_of_row[link.first], locations.unit_of_row[link.second]);
}

}  // namespace

std::vector<Pair> links_under(const IdReading& reading, const ListedLinks& list) {
  std::vector<Pair> links;
  for (const ListedLinks::Entry& link : list.links) {
    const Row from = reading.rows[link.from];
    const Row to = reading.rows[link.to];
    if (from != IdIndex::dropped && to != IdIndex::dropped && from != to) links.push_back(ordered_pair(from, to));
  }
  std::ranges::sort(links);
  links.erase(std::unique(links.begin(), links.end()), links.end());
  return links;
}

double mean_length(const std::vector<Pair>& links, const Locations& locations) {
  double sum = 0;
  for (const Pair link : links) sum += length_of_link(link, locations);
  return sum / static_cast<double>(links.size());
}

bool is_clearly_shorter(const std::vector<Pair>& first, const std::vector<Pair>& second, const Locations& locations) {
  const auto own_length = [&](const std::vector<Pair>& links, const std::vector<Pair>& others) {
    std::vector<Pair> own;
    std::ranges::set_difference(links, others, std::back_inserter(own));
    return mean_length(own, locations);
  };
  return own_length(first, second) < 0.7 * own_length(second, first);
}

LinkReach reach_of(const std::vector<Pair>& links, const Locations& locations) {
  const std::size_t rows = locations.size();
  if (links.size() < 30 || 8 * links.size() > rows * rows) return LinkReach::unknown;
  constexpr std::size_t samples = 2000;
  std::vector<double> linked;
  std::vector<double> any;
  for (std::size_t sample = 0; sample < samples; ++sample) {
    linked.push_back(length_of_link(links[sample * links.size() / samples], locations));
    // The second row moves by a large prime, so that the couples cover all distances evenly.
    any.push_back(length_of_link(
        {static_cast<Unit>(sample * rows / samples), static_cast<Unit>(sample * 2'654'435'761U % rows)}, locations));
  }
  const double chance = median(std::move(any));
  if (!(chance > 0)) return LinkReach::unknown;
  return median(std::move(linked)) > 0.7 * chance ? LinkReach::random : LinkReach::near;
}

}  // namespace bml
