#include "core/pages.hpp"

#include <algorithm>
#include <cstdint>

#include <sys/mman.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "core/parallel.hpp"

namespace bml {

void map_pages([[maybe_unused]] void* begin, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t huge_page = 1U << 21U;
  if (bytes < huge_page / 4) return;
  const auto address = reinterpret_cast<std::uintptr_t>(begin);
  // Parts are cut where huge pages begin. Those are quicker to map, and then to find.
  const std::size_t into_part = address % huge_page;
  char* const first_part = static_cast<char*>(begin) - into_part;
  const std::size_t first_page = into_part - address % sysconf(_SC_PAGESIZE);
  if (bytes >= 2 * huge_page) madvise(first_part + first_page, into_part - first_page + bytes, MADV_HUGEPAGE);
  // A thread that waits here must not take up a long job of its caller's loop. If the system refuses the advice, the
  // pages are mapped as they are touched.
  run_isolated([&] {
    parallel_chunks(into_part + bytes, huge_page, [&](Chunk chunk) {
      const std::size_t from = std::max(chunk.begin, first_page);
      madvise(first_part + from, chunk.end - from, MADV_POPULATE_WRITE);
    });
  });
#endif
}

void return_unused_pages() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace bml
