#pragma once

#include "space/locations.hpp"
#include "weights/id_reading.hpp"

// What the links themselves say about which reading of a weights file's ids is right.
namespace bml {

// The links between rows in use that a reading gives: each once, without direction, and sorted.
std::vector<Pair> links_under(const IdReading& reading, const ListedLinks& list);

// The mean distance between the rows of these links, or NaN for none.
double mean_length(const std::vector<Pair>& links, const Locations& locations);

// Whether the links that only `first` has are much shorter than those that only `second` has.
bool is_clearly_shorter(const std::vector<Pair>& first, const std::vector<Pair>& second, const Locations& locations);

// Whether links join near rows or any rows. That is unknown if they are few, or join much of the map.
enum class LinkReach { near, random, unknown };
LinkReach reach_of(const std::vector<Pair>& links, const Locations& locations);

}  // namespace bml
