#include <boost/random/normal_distribution.hpp>

#include "simulate/innovations.hpp"

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

// This uses no vectors, but gains from the newer shifts. With the distribution inlined, the generator's state stays in
// registers.
HWY_FLATTEN void draw_normals(const StreamKey& key, std::span<double> values) {
  RandomStream random(key);
  boost::random::normal_distribution<double> normal;
  for (double& value : values) value = normal(random);
}

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bml {

void draw_normals(const StreamKey& key, std::span<double> values) { BML_DISPATCH(draw_normals)(key, values); }

}  // namespace bml
#endif
