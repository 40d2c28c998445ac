// y = X beta + e, where two neighbors' errors are bivariate Student-t. The fit follows the bulk of the rows.
#include <algorithm>
#include <cmath>

#include "core/pages.hpp"
#include "family/family.hpp"
#include "likelihood/score_model.hpp"
#include "linalg/whitening.hpp"

namespace bml {
namespace {

class StudentModel final : public ScoreModel {
 public:
  explicit StudentModel(const ModelData& data) : ScoreModel(data, student_kernel, 3) {
    psi_place_ = 1;
    const std::optional<double>& df = data.options.df;
    least_ = df ? std::log1p(3 / *df) : 0;
    most_ = df ? least_ : largest_kappa;
    if (!center_on_bulk()) {
      give_up(Status::degenerate);
      return;
    }
    loglik_shift_ = -2 * std::log(scale_);
    Vector start = Vector::Zero(rows_.columns + 3);
    start[rows_.columns + 2] = std::clamp(0.5, least_, most_);
    fit_pooled(start);
  }

  std::vector<double> residuals(const Vector& coefficients) const override {
    return data_.basis.residuals(coefficients);
  }

 private:
  // Finds a robust start by reweighting until the median |residual| stops falling. y becomes the scaled residual.
  bool center_on_bulk() {
    const Basis& basis = data_.basis;
    const std::size_t k = rows_.columns;
    std::vector<double>& left = rows_.response;
    resize_mapped(left, rows_.size());
    parallel_each(left.size(), [&](Unit unit) {
      left[unit] = basis.response_scale() * basis.rows()[unit][basis.stored_response()];
    });
    double size = 0;
    for (Unit unit = 0; unit < left.size(); ++unit)
      size += basis.row_scale(unit) * std::abs(data_.response[basis.locations().row_of_unit[unit]]) /
              static_cast<double>(left.size());

    origin_ = basis.coefficients(Vector::Zero(k));
    std::vector<double> sizes(left.size());
    for (int round = 0; round < 30; ++round) {
      std::ranges::transform(left, sizes.begin(), [](double value) { return std::abs(value); });
      const auto middle = sizes.begin() + std::ssize(sizes) / 2;
      std::nth_element(sizes.begin(), middle, sizes.end());
      const double before = std::exchange(scale_, 1.4826 * *middle);
      if (scale_ <= 1e-12 * size) return false;
      if (scale_ > 0.99 * before) break;
      const Matrix products = weighted_products(rows_, [&](Unit unit) -> WorkingRow {
        const double root = 1 / std::sqrt(4 + left[unit] * left[unit] / (scale_ * scale_));
        return {root, root * left[unit]};
      });
      const Matrix root = whiten(products.topLeftCorner(k, k)).directions;
      const Vector shift = root * (root.transpose() * products.col(k).head(k));
      parallel_each(left.size(), [&](Unit unit) { left[unit] -= rows_.index(unit, shift.data()); });
      origin_ += axes_ * shift;
    }
    for (double& value : left) value /= scale_;
    axes_ *= scale_;
    return true;
  }

  Fit obstacle(const Vector& theta, const Scores& /*scores*/) const override {
    return {theta[rows_.columns] < -18 || std::abs(theta[rows_.columns + 1]) > 9 ? Status::degenerate : Status::ok};
  }

  Vector parameters(const Vector& shape, Matrix& derivatives) const override {
    const double scale2 = scale_ * scale_ * std::exp(shape[0]) * std::cosh(shape[1]);
    const double psi = std::tanh(shape[1]);
    derivatives(0, 0) = scale2;
    derivatives(0, 1) = scale2 * psi;
    derivatives(1, 1) = 1 - psi * psi;
    return Vector{{scale2, psi, shape[2]}};
  }

  // Each residual becomes its score over the mean curvature, which pulls outliers in as the fit does.
  Basis make_working_basis(const Vector& theta, const Vector& coefficients) const override {
    const std::size_t k = rows_.columns;
    const double eta = std::expm1(theta[k + 2]) / 3;
    const double scale2 = scale_ * scale_ * std::exp(theta[k]) * std::cosh(theta[k + 1]);
    std::vector<double> values = residuals(coefficients);
    const std::vector<double>& weights = data_.frame.weights;
    for (std::size_t row = 0; row < values.size(); ++row) {
      const double error = values[row];
      const double squared = (weights.empty() ? 1 : weights[row]) * error * error / scale2;
      values[row] = data_.response[row] - error + (1 + 3 * eta) * error / (1 + eta * squared);
    }
    Basis working = data_.basis;
    working.set_response(values);
    return working;
  }

  double scale_ = HUGE_VAL;
};

void add_student_warnings(const FamilyFit& fit, Result& result) {
  if (fit.pooled.status == Status::degenerate) {
    result.warnings.push_back(
        {"degenerate",
         "Student's t has no estimate: most rows, or the differences of most pairs, are fitted exactly, so its scale "
         "falls to 0. Use probit or poisson for a response with few values, or else gaussian."});
  }
  if (note_binary_response(fit.frame, result) || fit.has_failed) return;
  result.notes.emplace_back(
      "Student's t follows the bulk of the rows, and not their mean. Skewed errors move the intercept, and if their "
      "spread varies too, the slopes. For effects on the mean, compare with ols or the family gaussian.");
}

}  // namespace

FamilySpec student_t_family() {
  return {
      .parameters = {{"scale2", Scale::log, Term::Kind::parameter},
                     {"psi", Scale::atanh, Term::Kind::parameter},
                     {"nu", Scale::linear, Term::Kind::parameter, true}},
      .reserved_names = {"sigma2", "innovation_variance", "lambda", "tuning"},
      .features = {Feature::non_gaussian},
      .support = {.takes = {Feature::fixed_df, Feature::weights, Feature::panel, Feature::no_coordinates},
                  .advice = {{Feature::larger_groups,
                              "It has a likelihood only for pairs. Set the size to 2, or use the family gaussian."}}},
      .make = [](const ModelData& data) -> std::unique_ptr<Model> { return std::make_unique<StudentModel>(data); },
      .add_warnings = add_student_warnings,
      .simulation = {.innovations = "student_t", .truths = FamilySimulation::Truths::of_large_fit},
      .reading =
          "scale2 is the errors' squared scale, which is no variance, and psi the correlation between the errors of "
          "two paired neighbors. The smaller nu is, the heavier the tails; Inf means normal errors."};
}

}  // namespace bml
