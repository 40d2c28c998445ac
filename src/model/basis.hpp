#pragma once

#include <span>
#include <string>
#include <vector>

#include "bml/frame.hpp"
#include "model/moments.hpp"

namespace bml {

// The regression in coordinates where its cross-products keep their digits: the columns of X made orthonormal, and y
// replaced by its least-squares residual, scaled to length 1. Estimators work here and transform back.
class Basis {
 public:
  // Takes the frame's predictors, and refuses aliased ones. The locations must outlive the basis.
  Basis(const Frame& frame, const Locations& locations);

  // Refuses a response that leaves no error.
  void set_response(std::span<const double> by_row);

  const UnitRows& rows() const { return rows_; }
  std::size_t columns() const { return names_.size(); }
  const std::vector<std::string>& names() const { return names_; }

  // From this basis to the user's.
  Vector coefficients(const Vector& in_basis) const;
  Matrix covariance(const Matrix& in_basis) const;
  double response_scale() const { return response_scale_; }

  // The change in the user's coefficients when X beta moves by a column of this basis, one a column.
  const Matrix& transform() const { return transform_; }
  // The weights on z = (x, y) that give the residual of these coefficients, over response_scale().
  Vector residual_weights(const Vector& coefficients) const;
  // The other way: in this basis, what a change of 1 in each of these coefficients does to X beta, over
  // response_scale(). The other coefficients follow so as to keep that small.
  Matrix moves_of(const std::vector<Eigen::Index>& terms) const;

  // The coefficients that move along any of these directions, the columns of a matrix.
  std::vector<std::size_t> terms_along(const Matrix& directions) const;

  // For a model with an intercept: the other predictors and the response, less their means, as columns of weights on z.
  Matrix centered_variables() const;

  // y - X beta, by row.
  std::vector<double> residuals(const Vector& coefficients) const;

 private:
  const Locations* locations_;
  bool intercept_;
  std::vector<std::string> names_;
  UnitRows rows_;
  // beta = least_squares_ + response_scale_ * transform_ * gamma.
  Matrix transform_;
  Matrix inverse_transform_;
  Vector least_squares_;
  // Of the response on the stored predictors.
  Vector projection_;
  double response_scale_ = 1;
};

}  // namespace bml
