#include "simulate/design.hpp"

#include <bit>

namespace bml {
namespace {

template <class... Settings>
StreamKey with_settings(StreamKey key, Settings... settings) {
  // Adding 0 makes -0 and 0 one word.
  ((key = key.with(std::bit_cast<std::uint64_t>(static_cast<double>(settings) + 0.0))), ...);
  return key;
}

}  // namespace

StreamKey keyed(const StreamKey& key, const Layout& layout) {
  return with_settings(key, static_cast<int>(layout.type), layout.size, layout.columns, layout.clusters,
                       layout.cluster_sd);
}

// The variance is left out: it only scales the same draw.
StreamKey keyed(const StreamKey& key, const ProcessSettings& process) {
  const Kernel& kernel = process.kernel;
  StreamKey own = with_settings(key, static_cast<int>(process.type), process.dependence, static_cast<int>(kernel.type),
                                kernel.range, kernel.nugget, kernel.smoothness);
  for (const Kernel::Part& part : kernel.parts) own = with_settings(own, part.share, part.range);
  return own;
}

StreamKey keyed(const StreamKey& key, const Innovations& innovations) {
  return with_settings(key, static_cast<int>(innovations.type), innovations.shape);
}

}  // namespace bml
