#pragma once

#include <optional>
#include <vector>

#include "bml/result.hpp"
#include "linalg/matrix.hpp"
#include "partition/tiles.hpp"

// Mueller and Watson's (2024) tests for a spatial unit root, which look at a variable's lowest frequencies on the map.
// docs/method.md has the formulas.
namespace bml {

// The map as cells: each location by itself, or compact groups of them where they are many.
class CellMap {
 public:
  explicit CellMap(const Space& rows);

  std::size_t size() const { return roots_.size(); }
  std::uint32_t cell_of(std::size_t row) const { return cell_of_row_[row]; }
  // The root of each cell's number of rows.
  const Vector& roots() const { return roots_; }

  // These give the covariance of the cells' sums over their roots: under Levy and Brown's motion, up to terms that any
  // contrast removes; and under the correlation exp(-distance / range).
  Matrix motion_covariance() const;
  Matrix covariance_at(double range) const;
  // The range at which two locations have this correlation on average.
  double range_with(double average) const;

 private:
  // The mean correlation of two different locations of one cell.
  double correlation_within(Eigen::Index cell, double range) const;

  std::vector<std::uint32_t> cell_of_row_;
  Vector roots_;
  Vector locations_;
  // The root mean square distance between the locations of two cells, or of one.
  Matrix distances_;
  // The couples of rows in different cells, in narrow bins of distance: their number, and their mean distance.
  std::vector<std::pair<double, double>> couples_;
};

class LowFrequencyTests {
 public:
  static constexpr Eigen::Index frequencies = 15;

  // The tests ignore a constant and the regressors, which are sums by cell over their roots, of variables whose squares
  // add up to 1. There are none if too few cells are left for that.
  static std::optional<LowFrequencyTests> of(const CellMap& map, const Matrix& regressors);

  // Takes a variable in that same form. One that does not vary over the map has no p-values.
  UnitRootTest operator()(const Vector& sums) const;

 private:
  LowFrequencyTests(const CellMap& map, Matrix weights);

  // The likelihood ratio of two covariances of the weighted sums, whose p-value is the largest under some nulls.
  struct Ratio {
    double p_value(const Vector& weighted) const;

    Matrix null_precision;
    Matrix alternative_precision;
    std::vector<Matrix> null_roots;
  };

  Matrix weights_;
  Ratio of_i0_;
  Ratio of_i1_;
};

}  // namespace bml
