#pragma once

#include <vector>

#include "pairs/moments.hpp"
#include "sample/effect_groups.hpp"
#include "space/adjacency.hpp"

namespace bml {

// Sweeps absorbed effects out under the weights that `tuned` gives the rows. Its moments are Z' Omega Z, with
// Omega = diag(degrees) - c A for the graph's adjacency matrix A. So z becomes z - D (D' Omega D)^-1 D' Omega z, and by
// the Frisch-Waugh theorem the slopes are those of the model with the dummies D.
class PairAbsorber {
 public:
  // The edges join the groups' units, which in a panel are its rows. Both must outlive it.
  PairAbsorber(const EffectGroups& groups, const Adjacency& edges);

  // Partials the effects out of every stored column, at c = `tuning`.
  void sweep(UnitRows& rows, double tuning) const;
  // Does the same for one variable, in the order of the data's rows and not scaled by the roots of the weights.
  void sweep(std::vector<double>& by_row, const Locations& locations, double tuning) const;

 private:
  // An entry of D' Omega D is of_degrees - c of_links.
  struct Entry {
    std::uint32_t column;
    double of_degrees;
    double of_links;
  };

  const EffectGroups& groups_;
  const Adjacency& edges_;
  // D' Omega D is stored as compressed sparse rows. `starts_` has each row's first entry, and then the entry count.
  std::vector<Entry> entries_;
  std::vector<std::size_t> starts_{0};
};

}  // namespace bml
