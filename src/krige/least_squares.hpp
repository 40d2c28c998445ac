#pragma once

#include "absorb/absorber.hpp"
#include "linalg/matrix.hpp"

namespace bml {

// The regression that a prediction falls back on far from the data, and is judged against.
class LeastSquares {
 public:
  // The effects, of which there is at least one, are already swept out of the predictors' columns and the response.
  // `weights` may be empty. It and the effects must outlive this.
  LeastSquares(Matrix predictors, std::vector<double> response, const Absorber::Groups& effects,
               const std::vector<double>& weights);

  const std::vector<double>& residuals() const { return residuals_; }

  // These take a new row's predictors, less their effects. The leverage is the variance of the fitted value over that
  // of one row's error.
  double fitted(const Vector& predictors) const { return slopes_.dot(predictors); }
  double leverage(const Vector& predictors) const { return (to_basis_.transpose() * predictors).squaredNorm(); }

  struct Refit {
    // They are missing in the rows that were cut but not tried, and in those that the others cannot predict.
    std::vector<double> residuals;
    // One for each row that was tried.
    std::vector<double> leverages;
  };
  // Fits the slopes and the effects again without the rows that are cut, some of which are then tried.
  Refit without(const std::vector<bool>& is_cut, const std::vector<Row>& tried) const;

 private:
  // Returns the sums over the rows that `takes` of w b b', for b the basis followed by the residual.
  Matrix products(const std::function<bool(std::size_t)>& takes) const;

  const Absorber::Groups& effects_;
  const std::vector<double>& weights_;
  // The orthonormal columns that span the predictors and a constant.
  Matrix basis_;
  Matrix to_basis_;
  Vector slopes_;
  std::vector<double> residuals_;
};

}  // namespace bml
