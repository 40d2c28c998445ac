#include "coding/pairing.hpp"

#include <limits>

#include "core/limits.hpp"
#include "core/pages.hpp"

namespace bml {

static_assert(limits::codings < 1U << 24U);

HolderCounts::HolderCounts(std::size_t items, std::size_t codings)
    : low_(mapped_vector<std::uint16_t>(items)),
      high_(mapped_vector<std::uint8_t>(codings > std::numeric_limits<std::uint16_t>::max() ? items : 0)) {}

void HolderCounts::add(std::size_t first, std::span<const std::uint16_t> codings) {
  std::uint16_t* const low = low_.data() + first;
#pragma omp simd
  for (std::size_t index = 0; index < codings.size(); ++index) low[index] += codings[index];
  for (std::size_t index = 0; !high_.empty() && index < codings.size(); ++index)
    high_[first + index] += low[index] < codings[index] ? 1 : 0;
}

void HolderCounts::add_one(std::size_t item) {
  if (++low_[item] == 0) ++high_[item];
}

}  // namespace bml
