#include "core/pages.hpp"

#include <algorithm>
#include <cstdint>

#include "core/parallel.hpp"
#include "system/resources.hpp"

namespace bml {

void map_pages(void* begin, std::size_t bytes) {
  constexpr std::size_t huge_page = 1U << 21U;
  if (bytes < huge_page / 4) return;
  if (bytes >= 2 * huge_page) os::prefer_huge_pages(begin, bytes);
  // Parts are cut where huge pages begin. Those are quicker to map, and then to find.
  const std::size_t into_part = reinterpret_cast<std::uintptr_t>(begin) % huge_page;
  // A thread that waits here must not take up a long job of its caller's loop. If the system refuses the advice, the
  // pages are mapped as they are touched.
  run_isolated([&] {
    parallel_chunks(into_part + bytes, huge_page, [&](Chunk chunk) {
      const std::size_t from = std::max(chunk.begin, into_part);
      os::map_pages_now(static_cast<char*>(begin) + (from - into_part), chunk.end - from);
    });
  });
}

}  // namespace bml
