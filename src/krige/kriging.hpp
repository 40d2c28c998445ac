#pragma once

#include "bml/result.hpp"
#include "krige/covariance.hpp"
#include "krige/ladder.hpp"

namespace bml {

// The variables that are kriged alike, each centered and without its absorbed effects.
struct KrigedVariables {
  enum Name : std::uint8_t {
    // The residual of least squares.
    plain_residual,
    // The trend of the fit's own slopes, less that of least squares. The residual of the fit is the difference of
    // these two.
    slope_contrast,
    // The part of the trend that lags take from other rows.
    borrowed,
    count
  };
  using Values = std::array<double, count>;

  // The last is empty in a model without lags.
  std::array<std::span<const double>, count> columns;
  // They have the mean 1, or are empty.
  std::span<const double> weights;
};

// What the rows around a point say of it.
struct Kriged {
  KrigedVariables::Values values{};
  // The variance of the field that they leave unexplained. It grows with the gap.
  double gap = 0;
  // How much the nearest sites differ from what the others predict, as a mean of standardized errors.
  double roughness = 1;
  // To the nearest row. It is missing if the point's group has none.
  double distance = missing;
};

// Simple kriging from the sites of a ladder.
class Kriging {
 public:
  // Under `scales_field`, the covariance is that of the variables times the roots of their weights, and so are the
  // kriged values. Rows for which `is_cut` is set are left out. The table must outlive this.
  Kriging(const PlacedRows& places, const NestedCells& cells, const KrigedVariables& variables,
          const CovarianceTable& table, bool scales_field, const std::vector<bool>& is_cut = {});
  Kriging(const Kriging&) = delete;
  Kriging& operator=(const Kriging&) = delete;
  ~Kriging() = default;

  // Buffers that one thread reuses from point to point, under one kriging.
  struct Workspace {
    Ladder::Search search;
    std::vector<double> offsets;
    std::vector<double> matrix;
  };
  Kriged at(const Point3& point, std::uint32_t group, Workspace& workspace) const;

 private:
  // The mean of the rows at one location, and the variance of its noise.
  struct Site {
    KrigedVariables::Values values{};
    double noise = 0;
  };

  const CovarianceTable& table_;
  NearRows rows_;
  Ladder ladder_;
  std::vector<Site> sites_;
};

}  // namespace bml
