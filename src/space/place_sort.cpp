// A radix sort from the highest bits in which the positions differ, so that clustered points cost no more rounds.
#include "space/place_sort.hpp"

#include <algorithm>
#include <bit>
#include <span>

#include "core/pages.hpp"
#include "core/parallel.hpp"

namespace bml {
namespace {

using RowOrder = std::function<bool(Unit, Unit)>;

bool is_earlier(const Place& a, const Place& b, const RowOrder& is_before) {
  return a.position != b.position ? a.position < b.position : is_before(a.row, b.row);
}

// Moves the places into `sorted` by their leading digit, and returns where each digit's begin. Returns nothing if all
// positions are the same.
std::vector<std::size_t> distribute(std::span<const Place> places, std::span<Place> sorted) {
  const auto differences_in = [&](Chunk chunk) {
    std::uint64_t bits = 0;
    for (std::size_t index = chunk.begin; index < chunk.end; ++index)
      bits |= places[index].position ^ places[0].position;
    return bits;
  };
  const int width = std::bit_width(std::ranges::max(parallel_parts(places.size(), differences_in)));
  if (width == 0) return {};
  const int digit_bits =
      std::min({width, static_cast<int>(std::bit_width(places.size())), places.size() > 4096 ? 10 : 12});
  const std::size_t digits = std::size_t{1} << digit_bits;
  const auto digit_of = [=](const Place& place) { return (place.position >> (width - digit_bits)) & (digits - 1); };

  auto next = parallel_parts(places.size(), [&](Chunk chunk) {
    std::vector<Unit> counts(digits);
    for (std::size_t index = chunk.begin; index < chunk.end; ++index) ++counts[digit_of(places[index])];
    return counts;
  });
  std::vector<std::size_t> starts(digits + 1);
  for (std::size_t digit = 0, filled = 0; digit < digits; starts[++digit] = filled) {
    for (std::vector<Unit>& counts : next) filled += std::exchange(counts[digit], filled);
  }
  parallel_chunks(places.size(), part_size(places.size()), [&](Chunk chunk) {
    Unit* const own = next[chunk.index].data();
    for (std::size_t index = chunk.begin; index < chunk.end; ++index)
      sorted[own[digit_of(places[index])]++] = places[index];
  });
  return starts;
}

// Sorts recursively, with `spare` as scratch. The result is in `spare` if `ends_in_spare`, and otherwise in `places`.
void sort_places(std::span<Place> places, std::span<Place> spare, bool ends_in_spare, const RowOrder& is_before) {
  constexpr std::size_t few = 16;
  const std::vector<std::size_t> starts = distribute(places, spare);
  if (starts.empty()) {
    std::ranges::sort(places, is_before, &Place::row);
    if (ends_in_spare) std::ranges::copy(places, spare.begin());
    return;
  }
  const std::span<Place> result = ends_in_spare ? spare : places;
  // A run of digits with few places each is nearly in order, and is finished by insertion.
  const auto insert = [&](std::size_t begin, std::size_t end) {
    for (std::size_t index = begin; index < end; ++index) {
      const Place place = spare[index];
      std::size_t to = index;
      for (; to > begin && is_earlier(place, result[to - 1], is_before); --to) result[to] = result[to - 1];
      result[to] = place;
    }
  };
  parallel_chunks(starts.size() - 1, places.size() > 16384 ? 4 : starts.size(), [&](Chunk chunk) {
    std::size_t done = starts[chunk.begin];
    for (std::size_t digit = chunk.begin; digit < chunk.end; ++digit) {
      const std::size_t size = starts[digit + 1] - starts[digit];
      if (size <= few) continue;
      insert(std::exchange(done, starts[digit + 1]), starts[digit]);
      sort_places(spare.subspan(starts[digit], size), places.subspan(starts[digit], size), !ends_in_spare, is_before);
    }
    insert(done, starts[chunk.end]);
  });
}

}  // namespace

void sort_by_position(std::vector<Place>& places, const RowOrder& is_before) {
  auto spare = mapped_vector<Place>(places.size());
  sort_places(places, spare, false, is_before);
}

}  // namespace bml
