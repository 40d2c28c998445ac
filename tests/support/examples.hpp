#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "bml/bml.hpp"
#include "coding/codings.hpp"

namespace bml::test {

// Row by row from the south-west corner.
Points grid_points(std::size_t side);

// Uniform, with one point per unit area.
Points scattered_points(std::size_t count, std::uint64_t seed);

// Each link once.
std::vector<Link> links_of(const Graph& graph);

std::vector<double> normal_values(std::size_t count, std::uint64_t seed);

// y = 1 + 2 x1 - x2 + e, where each error shares a part with its neighbors'.
Frame example_frame(const Graph& graph, std::uint64_t seed);

// The same on scattered points, as CSV with the columns id, east, north, x1, x2 and y.
std::string example_csv(std::size_t rows, std::uint64_t seed = 1);

using Codings = std::vector<std::vector<Pair>>;

// Each coding's pairs, sorted.
Codings draw(const Graph& graph, const CodingOptions& options, std::uint64_t seed = 1);

// All but those that need a spatial lag or another family.
std::vector<Method> methods_without_lag();

// Deals the rows out to 25 clusters.
Frame with_clusters(Frame frame);

const MethodResult& method_of(const Result& result, Estimator estimator, Interval interval);

}  // namespace bml::test
