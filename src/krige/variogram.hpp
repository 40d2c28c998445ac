#pragma once

#include <span>
#include <vector>

#include "neighbors/near_rows.hpp"

namespace bml {

// Half the squared differences of pairs of rows, averaged in bins of their offset and their weights.
struct Variogram {
  struct Bin {
    // This counts the pairs, and the more distant ones for less, since they tell of fewer independent places.
    double count = 0;
    double semivariance = 0;
    double inverse_weight = 0;
    // The mean products of the offsets: east with east, north with north, east with north, and the squared length.
    double east_east = 0;
    double north_north = 0;
    double east_north = 0;
    double squared_distance = 0;
  };

  // On the globe these are the directions in the middle of the map.
  Point3 east{1, 0, 0};
  Point3 north{0, 1, 0};
  std::vector<Bin> bins;
};

// Pairs rows that are 1, 2, 3, 4, 6, 9 and so on apart along the Hilbert curve, which gives pairs at every scale
// without a search. Without coordinates all pairs have the distance 0. `weights` may be empty.
// The semivariances are the means over the columns.
Variogram variogram_of(const PlacedRows& places, std::span<const std::span<const double>> columns,
                       std::span<const double> weights);

}  // namespace bml
