#include "influence/reduced_form.hpp"

#include <Eigen/Eigenvalues>

#include "influence/tile_influence.hpp"
#include "influence/tile_residuals.hpp"
#include "interval/joint_tests.hpp"
#include "linalg/products.hpp"
#include "linalg/whitening.hpp"

namespace bml {
namespace {

// The reduced form is a matrix F in the basis, with a row for each exogenous column and then each excluded instrument,
// and a column for each endogenous term and then y. P is the instruments' part of it, scaled to equal precision.
class ReducedForm {
 public:
  ReducedForm(const Sample& sample, Estimator estimator, Partition partition)
      : sample_(sample),
        basis_(sample.basis()),
        estimator_(estimator),
        partition_(partition),
        k_(static_cast<Eigen::Index>(basis_.columns())),
        m_(static_cast<Eigen::Index>(basis_.endogenous_columns())),
        p_(std::ssize(basis_.instrument_columns())),
        q_(p_ - (k_ - m_)),
        weight_(weight_of_differences(sample, estimator)),
        terms_(scaled_terms(sample, estimator, Partition::blocks)) {
    const Sums& total = *resampling_of(sample, estimator, partition).sums.total;
    inverse_ = inverse_at(Moments::of(total).combined(1, weight_));
    precision_root_ = whiten(inverse_.bottomRightCorner(q_, q_)).directions.transpose();
    center_.resize(p_ * (m_ + 1) + parameters());
    center_ << slopes_from(total), terms_.center.tail(parameters());
    by_blocks_ = deletions_of(Partition::blocks);
    deletions_ = partition == Partition::blocks ? by_blocks_ : deletions_of(partition);

    noise_ = Matrix::Zero(m_ + 1, m_ + 1);
    for (const auto deletion : deletions_.rowwise()) noise_ += inner_square(instruments_part(deletion.transpose()));
    // A first stage may fit exactly.
    noise_.diagonal().array() += 1e-8 * noise_.trace();
    noise_root_ = whiten(noise_).directions;
  }

  ReducedForm holding(double value) const {
    ReducedForm form = *this;
    form.held_ = basis_.residual_weights(Vector::Constant(k_, value)).segment(k_ - 1, 2);
    return form;
  }

  const Vector& center() const { return center_; }
  Matrix covariance() const { return inner_square(deletions_); }

  Vector terms_at(const Vector& point) const {
    const Vector a = residual_weights(point);
    Vector in_basis(k_);
    in_basis << slopes_in(point).topRows(k_ - m_) * a, -a.head(m_);
    Vector terms = terms_.terms_at(as_scaled_terms(point));
    terms.head(k_) = basis_.coefficients(in_basis);
    return terms;
  }

  Vector pulled_back(const Vector& point, const Vector& gradient) const {
    const Vector in_basis = basis_.response_scale() * (basis_.transform().transpose() * gradient.head(k_));
    Matrix in_slopes = Matrix::Zero(p_, m_ + 1);
    in_slopes.topRows(k_ - m_) = in_basis.head(k_ - m_) * residual_weights(point).transpose();
    if (!held_) in_slopes.bottomRows(q_) = through_instruments(point, in_basis);
    Vector pulled(point.size());
    pulled << in_slopes.reshaped(), terms_.pulled_back(as_scaled_terms(point), gradient).tail(parameters());
    return pulled;
  }

  // The gradient is, nearly or exactly, that of w'Fa: a function of the regression of y - xb on the instruments.
  std::unique_ptr<Influence> influence_on(const Vector& point, const Vector& gradient) const {
    const Vector a = residual_weights(point).normalized();
    const Vector w = slopes_in(gradient) * noise_ * a / a.dot(noise_ * a);
    const auto width = static_cast<Eigen::Index>(basis_.rows().width());
    Matrix sensitivity = Matrix::Zero(1, width);
    sensitivity(0, basis_.instrument_columns()) = inverse_ * w;
    const TileSensitivity tiles(resampling_of(sample_, estimator_, partition_).sums, 1, weight_, sensitivity);
    Vector residual = Vector::Zero(width);
    residual.segment(k_ - m_, m_ + 1) = a;
    residual(basis_.instrument_columns()) = -slopes_in(center_) * a;
    return influence_of_one({deletions_ * gradient, tiles.shifts(), tiles.leverages(Matrix::Ones(1, 1))},
                            tile_residuals_along(sample_, residual), (by_blocks_ * gradient).squaredNorm());
  }

  // Anderson and Rubin's test of Pa = 0, at the coefficients that fit the instruments best.
  double p_value_of_instruments(double inflation) const {
    if (q_ == m_) return missing;
    const Vector a = residual_weights(center_);
    Matrix moves(deletions_.rows(), q_);
    for (Eigen::Index part = 0; part < moves.rows(); ++part)
      moves.row(part) = instruments_part(deletions_.row(part)) * a;
    return wald_test("", instruments_part(center_) * a, inflation * inner_square(moves),
                     {.blocks = static_cast<double>(moves.rows())})
        .p_value;
  }

 private:
  Eigen::Index parameters() const { return terms_.center.size() - k_; }
  Eigen::Map<const Matrix> slopes_in(const Vector& point) const { return {point.data(), p_, m_ + 1}; }
  Matrix instruments_part(const Vector& point) const { return precision_root_ * slopes_in(point).bottomRows(q_); }

  Vector as_scaled_terms(const Vector& point) const {
    Vector scaled = terms_.center;
    scaled.tail(parameters()) = point.tail(parameters());
    return scaled;
  }

  Matrix inverse_at(const Matrix& metric) const {
    return outer_square(whiten(Matrix(metric(basis_.instrument_columns(), basis_.instrument_columns()))).directions);
  }

  Vector slopes_from(const Sums& sums) const {
    const Matrix metric = Moments::of(sums).combined(1, weight_);
    return Matrix(inverse_at(metric) * metric(basis_.instrument_columns(), Eigen::seqN(k_ - m_, m_ + 1))).reshaped();
  }

  // Gives a row for each block or tile, such that the covariance is the sum of their squares.
  Matrix deletions_of(Partition partition) const {
    const Refit refit = [&](const Sums& sums) { return Fit{Status::ok, slopes_from(sums)}; };
    const Matrix refits = jackknife_over({resampling_of(sample_, estimator_, partition).sums, refit}, {}).replicates;
    Matrix deletions(refits.rows(), center_.size());
    deletions.leftCols(refits.cols()) = (-refits).rowwise() + center_.head(refits.cols()).transpose();
    if (partition == Partition::tiles) {
      deletions.rightCols(parameters()) =
          tile_influence_of(sample_, estimator_).effects.deletions.rightCols(parameters());
    } else {
      const Vector slopes = terms_.pulled_back(terms_.center, Vector::Ones(terms_.center.size())).cwiseInverse();
      deletions.rightCols(parameters()) = -jackknife_of(sample_, estimator_).replicates.rightCols(parameters()) *
                                          slopes.tail(parameters()).asDiagonal();
      deletions.rowwise() -= column_means(deletions).transpose();
      deletions *= std::sqrt(1 - 1 / static_cast<double>(deletions.rows()));
    }
    return deletions.array().isFinite().select(deletions, 0);
  }

  // Takes a gradient in the coefficients to a, on to the eigenvector, and by its perturbation series to the
  // instruments.
  Matrix through_instruments(const Vector& point, const Vector& gradient) const {
    const Matrix part = instruments_part(point);
    const auto [values, vectors] = misfits(part);
    const Vector least = vectors.col(0);
    Vector in_a = slopes_in(point).topRows(k_ - m_).transpose() * gradient.head(k_ - m_);
    in_a.head(m_) -= gradient.tail(m_);
    in_a[m_] -= in_a.dot(least) / least[m_];
    const Vector turn = vectors.rightCols(m_) * (vectors.rightCols(m_).transpose() * in_a / least[m_])
                                                    .cwiseQuotient(Vector(values[0] - values.tail(m_).array()));
    return precision_root_.transpose() * (part * least * turn.transpose() + part * turn * least.transpose());
  }

  // Solves P'P a = lambda N a, with N the noise in P's columns. The least lambda comes first.
  std::pair<Vector, Matrix> misfits(const Matrix& part) const {
    const Eigen::SelfAdjointEigenSolver<Matrix> solver(inner_square(Matrix(part * noise_root_)));
    return {solver.eigenvalues(), noise_root_ * solver.eigenvectors()};
  }

  // Gives a = (-b, 1) for the b of limited-information maximum likelihood. With as many instruments as endogenous terms
  // that is two-stage least squares. With more, it lacks that one's bias.
  Vector residual_weights(const Vector& point) const {
    if (held_) return *held_;
    const Vector least = misfits(instruments_part(point)).second.col(0);
    return least / least[m_];
  }

  const Sample& sample_;
  const Basis& basis_;
  Estimator estimator_;
  Partition partition_;
  // These count the coefficients, the endogenous ones, all instruments, and the excluded ones.
  Eigen::Index k_;
  Eigen::Index m_;
  Eigen::Index p_;
  Eigen::Index q_;
  double weight_;
  Parametrization terms_;
  // This is Mhh^-1.
  Matrix inverse_;
  Matrix precision_root_;
  Vector center_;
  Matrix by_blocks_;
  Matrix deletions_;
  Matrix noise_;
  Matrix noise_root_;
  // This is a, if it is held.
  std::optional<Vector> held_;
};

}  // namespace

Parametrization reduced_form(const Sample& sample, Estimator estimator, Partition partition,
                             std::optional<double> held) {
  const Estimator resampled = resampled_as(estimator);
  auto form = sample.once([&] { return std::make_shared<const ReducedForm>(sample, resampled, partition); },
                          2 * static_cast<std::size_t>(resampled) + static_cast<std::size_t>(partition));
  if (held) form = std::make_shared<const ReducedForm>(form->holding(*held));
  Parametrization reduced{.center = form->center(),
                          .covariance = form->covariance(),
                          .terms_at = std::bind_front(&ReducedForm::terms_at, form),
                          .pulled_back = std::bind_front(&ReducedForm::pulled_back, form),
                          .p_value_of_instruments = std::bind_front(&ReducedForm::p_value_of_instruments, form)};
  if (partition == Partition::tiles) reduced.influence_on = std::bind_front(&ReducedForm::influence_on, form);
  return reduced;
}

}  // namespace bml
