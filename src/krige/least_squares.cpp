#include "krige/least_squares.hpp"

#include <Eigen/Cholesky>

#include "absorb/carried_effects.hpp"
#include "bml/result.hpp"

namespace bml {
namespace {

// Finds T for which T'GT is the identity, by Gram and Schmidt's method. A column within the earlier ones is left out.
Matrix orthonormalizer(const Matrix& gram) {
  Matrix transform(gram.rows(), gram.cols());
  Eigen::Index rank = 0;
  for (Eigen::Index column = 0; column < gram.cols(); ++column) {
    const Vector links = transform.leftCols(rank).transpose() * gram.col(column);
    const double left = gram(column, column) - links.squaredNorm();
    if (!(left > 1e-11 * gram(column, column))) continue;
    transform.col(rank) = (Vector::Unit(gram.rows(), column) - transform.leftCols(rank) * links) / std::sqrt(left);
    ++rank;
  }
  return transform.leftCols(rank);
}

Eigen::Map<Vector> as_column(std::vector<double>& values) { return {values.data(), std::ssize(values)}; }

}  // namespace

LeastSquares::LeastSquares(Matrix predictors, std::vector<double> response, const Absorber::Groups& effects,
                           const std::vector<double>& weights)
    : effects_(effects), weights_(weights), basis_(std::move(predictors)), residuals_(std::move(response)) {
  const Eigen::Index width = basis_.cols();
  const Matrix sums = products([](std::size_t /*row*/) { return true; });
  to_basis_ = orthonormalizer(sums.topLeftCorner(width, width));
  slopes_ = to_basis_ * (to_basis_.transpose() * sums.col(width).head(width));
  as_column(residuals_) -= basis_ * slopes_;
  Matrix orthonormal(basis_.rows(), to_basis_.cols() + 1);
  parallel_chunks(residuals_.size(), 4096, [&](Chunk chunk) {
    const std::size_t count = chunk.end - chunk.begin;
    orthonormal.block(chunk.begin, 0, count, to_basis_.cols()) = basis_.middleRows(chunk.begin, count) * to_basis_;
  });
  orthonormal.rightCols(1).setConstant(1 / std::sqrt(residuals_.size()));
  basis_ = std::move(orthonormal);
}

Matrix LeastSquares::products(const std::function<bool(std::size_t)>& takes) const {
  const Eigen::Index width = basis_.cols();
  return sum_by_chunks(residuals_.size(), width + 1, [&](Chunk chunk) -> Matrix {
    Matrix rows(width + 1, chunk.end - chunk.begin);
    Eigen::Index count = 0;
    for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
      if (!takes(row)) continue;
      rows.col(count).head(width) = basis_.row(row);
      rows(width, count) = residuals_[row];
      rows.col(count++) *= weights_.empty() ? 1 : std::sqrt(weights_[row]);
    }
    return rows.leftCols(count) * rows.leftCols(count).transpose();
  });
}

LeastSquares::Refit LeastSquares::without(const std::vector<bool>& is_cut, const std::vector<Row>& tried) const {
  // The sums over the rows that are left are those over all, I and 0, less those over the cut ones.
  const Eigen::Index width = basis_.cols();
  const Matrix cut = products([&](std::size_t row) { return is_cut[row]; });
  const Eigen::LLT<Matrix> left((1 + 1e-4) * Matrix::Identity(width, width) - cut.topLeftCorner(width, width));
  Refit refit{residuals_, {}};
  as_column(refit.residuals) += basis_ * left.solve(cut.col(width).head(width));

  std::vector<Row> kept;
  for (Row row = 0; row < is_cut.size(); ++row) {
    if (!is_cut[row]) kept.push_back(row);
  }
  Absorber::Groups of_kept;
  Absorber::Groups of_tried;
  for (const std::vector<std::uint32_t>& groups : effects_) {
    of_kept.push_back(picked(groups, kept));
    of_tried.push_back(picked(groups, tried));
  }
  const CarriedEffects effects(std::move(of_kept), picked(weights_, kept), std::move(of_tried));
  std::vector<double> swept = picked(refit.residuals, kept);
  const std::vector<double> sums = effects.carry(swept);
  const std::vector<double> before = picked(refit.residuals, tried);
  std::ranges::fill(refit.residuals, missing);
  for (std::size_t index = 0; index < kept.size(); ++index) refit.residuals[kept[index]] = swept[index];
  for (std::size_t index = 0; index < tried.size(); ++index) {
    const double leverage = left.matrixL().solve(basis_.row(tried[index]).transpose()).squaredNorm();
    // A greater leverage shows a predictor that hardly varies outside the holes, such as the dummy of a place in one.
    const bool is_known = effects.is_identified(index) && leverage < 10;
    refit.leverages.push_back(is_known ? leverage + effects.leverage(index) : missing);
    if (is_known) refit.residuals[tried[index]] = before[index] - sums[index];
  }
  return refit;
}

}  // namespace bml
