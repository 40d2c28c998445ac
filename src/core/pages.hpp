#pragma once

#include <cstddef>
#include <vector>

namespace bml {

// The system maps fresh memory a page at a time, on the thread that first touches it. For a large array that takes
// longer than filling it, so these have all threads map it beforehand.

void map_pages(void* begin, std::size_t bytes);

// For a vector or a string that will be filled to this size.
template <class Array>
void reserve_mapped(Array& array, std::size_t size) {
  array.reserve(size);
  map_pages(array.data(), size * sizeof(typename Array::value_type));
}

template <class Array>
void resize_mapped(Array& array, std::size_t size) {
  reserve_mapped(array, size);
  array.resize(size);
}

template <class Value>
std::vector<Value> mapped_vector(std::size_t size) {
  std::vector<Value> values;
  resize_mapped(values, size);
  return values;
}

template <class Value>
std::vector<Value> mapped_copy(const std::vector<Value>& values) {
  std::vector<Value> copy;
  reserve_mapped(copy, values.size());
  copy.assign(values.begin(), values.end());
  return copy;
}

}  // namespace bml
