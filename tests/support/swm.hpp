#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace bml::test {

// An ArcGIS weights file with each unit's neighbors, all of weight 1.
inline std::string swm_bytes(const std::string& header,
                             const std::map<std::int32_t, std::vector<std::int32_t>>& units) {
  std::string bytes = header + "\n";
  const auto add = [&](auto number) {
    bytes.append(std::bit_cast<std::array<char, sizeof number>>(number).data(), sizeof number);
  };
  add(static_cast<std::int32_t>(units.size()));
  add(0);
  for (const auto& [id, neighbors] : units) {
    add(id);
    add(static_cast<std::int32_t>(neighbors.size()));
    for (const std::int32_t neighbor : neighbors) add(neighbor);
    for (std::size_t place = 0;
         place < (header.ends_with("FIXEDWEIGHTS@True") ? 1 : neighbors.size()) && !neighbors.empty(); ++place)
      add(1.0);
    if (!neighbors.empty()) add(static_cast<double>(neighbors.size()));
  }
  return bytes;
}

}  // namespace bml::test
