#pragma once

#include "pairs/profile.hpp"

namespace bml {

struct Peaks {
  // The variance ratio w (see Profile) at the highest peak.
  double ratio;
  std::size_t count;
};

// Finds every local maximum of the profile likelihood with |atanh(psi)| up to 12, including one at either end.
Peaks find_peaks(const Profile& profile);

}  // namespace bml
