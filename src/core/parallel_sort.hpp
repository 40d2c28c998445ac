#pragma once

#include <algorithm>
#include <functional>

#ifndef BML_PLAIN_THREADS
#include <tbb/parallel_sort.h>
#endif

namespace bml {

// Not stable, so the order must be total for the result not to depend on the threads.
template <class Iterator, class Before = std::less<>>
void parallel_sort(Iterator begin, Iterator end, Before before = {}) {
#ifdef BML_PLAIN_THREADS
  std::sort(begin, end, before);
#else
  tbb::parallel_sort(begin, end, before);
#endif
}

}  // namespace bml
