#pragma once

#include <vector>

#include <boost/align/aligned_allocator.hpp>

namespace bml {

// Starts at a cache line, so that no vector in it straddles two.
template <class Value>
using AlignedVector = std::vector<Value, boost::alignment::aligned_allocator<Value, 64>>;

}  // namespace bml
