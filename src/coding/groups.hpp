#pragma once

#include <span>
#include <vector>

#include "core/random.hpp"
#include "space/space.hpp"

namespace bml {

// Sets of units of one size, stored end to end. Each is in rising order.
struct Groups {
  std::size_t count() const { return members.size() / size; }
  std::span<const Unit> operator[](std::size_t group) const { return {members.data() + group * size, size}; }
  void push_back(std::span<const Unit> group) { members.insert(members.end(), group.begin(), group.end()); }

  std::size_t size = 2;
  std::vector<Unit> members{};
};

// Calls visit(pair) for every two members of a group.
template <class Visit>
void each_inner_pair(std::span<const Unit> group, Visit visit) {
  for (std::size_t first = 0; first < group.size(); ++first) {
    for (std::size_t second = first + 1; second < group.size(); ++second) visit(Pair{group[first], group[second]});
  }
}

// What codings of larger groups are drawn from. One grows from each edge, by adding the outside unit with most links
// into it, with ties at random. Those that cannot reach the size are left out, and repeats stay.
Groups candidate_groups(const Space& space, std::size_t size, const StreamKey& key);

}  // namespace bml
