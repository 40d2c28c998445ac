#pragma once

#include <span>

#include "simulate/design.hpp"

namespace bml {

void draw_normals(const StreamKey& key, std::span<double> values);
void draw_innovations(const Innovations& innovations, const StreamKey& key, std::span<double> values);

}  // namespace bml
