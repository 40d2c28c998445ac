#include "core/pages.hpp"

#include <cstdint>

#include <sys/mman.h>
#include <unistd.h>

#include "core/parallel.hpp"

namespace bml {

void map_pages([[maybe_unused]] void* begin, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t part_bytes = 1U << 19U;
  if (bytes < part_bytes) return;
  const std::size_t into_page = reinterpret_cast<std::uintptr_t>(begin) % sysconf(_SC_PAGESIZE);
  char* const first_page = static_cast<char*>(begin) - into_page;
  // A thread that waits here must not take up a long job of its caller's loop. If the system refuses the advice, the
  // pages are mapped as they are touched.
  run_isolated([&] {
    parallel_chunks(into_page + bytes, part_bytes, [&](Chunk chunk) {
      madvise(first_page + chunk.begin, chunk.end - chunk.begin, MADV_POPULATE_WRITE);
    });
  });
#endif
}

}  // namespace bml
