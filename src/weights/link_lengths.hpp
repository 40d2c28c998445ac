#pragma once

#include <span>

#include "bml/user_code.hpp"
#include "space/locations.hpp"

// Tells from the rows' locations whether weights were joined to the right rows. A row without a location has NaN.
namespace bml {

// Whether most rows are linked to the row that lies nearest to them. That holds under contiguity, nearest neighbors,
// distance bands and kernels, and fails once the rows are shuffled, even if only within regions.
bool links_nearest_rows(const SparseWeights& weights, std::span<const Point3> places);

// Whether the links that only `one` has are much shorter than those that only `other` has.
bool has_shorter_links(const SparseWeights& one, const SparseWeights& other, std::span<const Point3> places);

// Whether both have the same links with the same weights, in any order.
bool are_same_weights(const SparseWeights& one, const SparseWeights& other);

}  // namespace bml
