#pragma once

#include "pairs/profile.hpp"

namespace bml {

struct Peaks {
  // The ratio of the two variances at the highest peak.
  double ratio;
  std::size_t count;
};

// Finds every peak of the profile likelihood with |atanh(psi)| up to 12. A rise to either end counts as one.
Peaks find_peaks(const Profile& profile);

}  // namespace bml
