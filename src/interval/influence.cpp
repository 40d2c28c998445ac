#include "interval/influence.hpp"

#include "linalg/products.hpp"

namespace bml {

Matrix Jackknife::known_covariance() const {
  Matrix known = covariance;
  for (std::size_t term = 0; term < status.size(); ++term) {
    if (status[term] == Status::ok) continue;
    known.row(term).setConstant(missing);
    known.col(term).setConstant(missing);
  }
  return known;
}

TileEffects TileInfluence::of_functions(const Matrix& gradients) const {
  // A term without deletions has the weight 0 in every function that is read.
  const Matrix known = effects.deletions.array().isFinite().select(effects.deletions, 0);
  const std::size_t k = coefficient_count;
  const Matrix by_coefficients = product_of(known.leftCols(k), gradients.topRows(k));
  const Matrix by_parameters = product_of(known.rightCols(known.cols() - k), gradients.bottomRows(known.cols() - k));
  return {by_coefficients + by_parameters, product_of(effects.shifts, gradients),
          comparable_leverages(leverages_on(gradients.topRows(k)), by_coefficients) +
              comparable_leverages(pairs.replicate(1, gradients.cols()), by_parameters)};
}

Matrix comparable_leverages(const Matrix& leverages, const Matrix& deletions) {
  Matrix rescaled = leverages;
  for (Eigen::Index column = 0; column < rescaled.cols(); ++column) {
    if (const double total = leverages.col(column).sum(); total > 0)
      rescaled.col(column) *= deletions.col(column).squaredNorm() / total;
  }
  return rescaled;
}

}  // namespace bml
