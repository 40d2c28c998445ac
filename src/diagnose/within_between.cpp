#include "diagnose/within_between.hpp"

#include <cmath>

#include <Eigen/Eigenvalues>

#include "interval/jackknife.hpp"
#include "interval/joint_tests.hpp"
#include "model/products.hpp"
#include "model/whitening.hpp"

namespace bml {

namespace {

// Columns V with V'(S + D)xx V = I that span the directions in which x differs within pairs, and those in which it does
// not.
std::pair<Matrix, Matrix> directions_within_pairs(const Matrix& both, const Matrix& differences) {
  const Matrix root = whiten(both).directions;
  if (root.cols() == 0) return {root, root};
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(
      product_of(product_of(Matrix(root.transpose()), differences), root));
  const Matrix axes = product_of(root, solver.eigenvectors());
  const Eigen::Index constant = (solver.eigenvalues().array() < 1e-10).count();
  return {axes.rightCols(axes.cols() - constant), axes.leftCols(constant).colwise().normalized()};
}

}  // namespace

WithinBetween within_between(const Evidence& evidence) {
  if (evidence.plan().options().family != Family::gaussian)
    return {{.name = "within_between", .note = "it needs the family gaussian"}};
  const Basis& basis = evidence.basis();
  if (basis.endogenous_columns() > 0) return {{.name = "within_between", .note = "it needs exogenous predictors"}};
  const std::size_t k = basis.columns();
  const BlockSums& moments = evidence.edge_moments();
  const Moments& total = Moments::of(*moments.total);
  const Matrix both = total.combined(1, 1).topLeftCorner(k, k);
  Matrix varying;
  Matrix constant;
  std::tie(varying, constant) = directions_within_pairs(both, total.differences().topLeftCorner(k, k));
  const Matrix across = varying.transpose();
  // The coordinates of a coefficient vector along `varying`. They ignore the directions that differences cannot see.
  const Matrix coordinates = product_of(across, both);

  const auto solve = [](const Matrix& products, const Vector& with_response) -> Vector {
    const Whitening whitening = whiten(products);
    if (whitening.null_directions.cols() > 0) return Vector::Constant(products.rows(), missing);
    return whitening.directions * (whitening.directions.transpose() * with_response);
  };
  const auto between_of = [&](const Moments& part) {
    const Matrix sums = part.sums();
    return solve(sums.topLeftCorner(k, k), sums.col(k).head(k));
  };
  const auto gap_of = [&](const Sums& sums) {
    const Moments& part = Moments::of(sums);
    const Matrix differences = part.differences();
    const Vector within = solve(symmetric_product(product_of(across, differences.topLeftCorner(k, k)), across),
                                across * differences.col(k).head(k));
    return Fit{Status::ok, within - coordinates * between_of(part)};
  };

  WithinBetween result{{.name = "within_between"}};
  if (varying.cols() == 0) {
    result.test.note = "no predictor differs between neighbors";
    return result;
  }
  const Vector gap = gap_of(total).estimate;
  Matrix covariance = Jackknife({moments, gap_of}, {}).covariance;
  if (!evidence.lost_terms().empty()) covariance.setConstant(missing);
  result.test = wald_test(result.test.name, gap, covariance, {.blocks = static_cast<double>(moments.blocks.size())});

  const Vector in_basis = between_of(total);
  const Vector between = basis.coefficients(in_basis);
  Vector within = basis.coefficients(in_basis + varying * gap);
  for (const std::size_t term : basis.terms_along(constant)) within[term] = missing;
  const Matrix gap_covariance = basis.covariance(symmetric_product(product_of(varying, covariance), varying));
  for (std::size_t term = 0; term < k; ++term) {
    if (!std::isnan(within[term]))
      result.slopes.push_back(
          {basis.names()[term], within[term], between[term], std::sqrt(gap_covariance(term, term))});
  }
  return result;
}

}  // namespace bml
