#pragma once

#include "io/dataset.hpp"
#include "io/weights_file.hpp"

namespace bml {

// The file's links between the data's rows, joined by id. Self links and one-way links are counted in warnings.
std::vector<Link> join_weights(const WeightsFile& file, Dataset& dataset);

}  // namespace bml
