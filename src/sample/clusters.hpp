#pragma once

#include "interval/influence.hpp"
#include "sample/sample.hpp"

namespace bml {

// Arranges the frame's clusterings for the interval `cluster`, with fixest's corrections. It is cached in the sample.
const ClusterDesign& cluster_design_of(const Sample& sample);

}  // namespace bml
