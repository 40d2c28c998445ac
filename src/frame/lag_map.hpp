#pragma once

#include <span>
#include <vector>

#include "bml/frame.hpp"
#include "space/space.hpp"

namespace bml {

// The rows over which lags are taken: the fitted ones, or a whole map that has them among others.
class LagMap {
 public:
  // The arguments must outlive it. Without `fitted_rows`, all rows are fitted.
  explicit LagMap(const Space& space, std::span<const std::uint32_t> fitted_rows = {})
      : space_(space), fitted_rows_(fitted_rows) {}
  LagMap(const Frame& frame, const Space& rows)
      : LagMap(frame.map ? LagMap(Space::of(frame.map->graph), frame.map->fitted_rows) : LagMap(rows)) {}

  const Space& space() const { return space_; }
  std::size_t fitted_count() const { return fitted_rows_.empty() ? space_.size() : fitted_rows_.size(); }
  // Picks the fitted rows' values from those of the map's rows.
  std::vector<double> fitted(std::vector<double> by_row) const;

  // These take a value for each fitted row, or one for all, and give the other rows of the map their mean.
  // The first returns Wt for the fitted rows, and the second the means of t, Wt, WWt and so on, until they settle.
  std::vector<double> lag_of(const std::vector<double>& values) const;
  std::vector<double> means_of_powers(const std::vector<double>& values) const;

 private:
  std::vector<double> on_map(const std::vector<double>& values) const;

  const Space& space_;
  std::span<const std::uint32_t> fitted_rows_;
};

}  // namespace bml
