// The fit of a discrete family by estimating equations.
#include <cmath>

#include "family/discrete.hpp"
#include "likelihood/glm.hpp"
#include "linalg/whitening.hpp"
#include "pairs/pair_fit.hpp"
#include "pairs/pair_list.hpp"
#include "pairs/profile.hpp"
#include "pairs/two_stage.hpp"

namespace bml {
namespace {

class EstimatingModel final : public Model {
 public:
  explicit EstimatingModel(const ModelData& data)
      : data_(data), margin_(*spec_of(data.options.family).discrete), rows_(data.basis) {
    set_discrete_response(rows_, data);
    pooled_ = fit_independent_rows(margin_, rows_, data.basis);
    if (pooled_.status == Status::ok) pooled_ = solve(adding(data.pairing()), pooled_.estimate);
    if (pooled_.status == Status::ok)
      working_.emplace(working_regression(margin_, data, in_user_terms(pooled_).estimate));
  }

  std::unique_ptr<Sums> empty_sums() const override {
    if (data_.options.inference.refit == Refitting::exact) return std::make_unique<PairList>(rows_.panel);
    return working_basis().pair_moments(data_.options.codings.group_size).copy();
  }

  Fit estimate(const Sums& sums) const override { return fit(sums); }

  PairFit fit(const Sums& sums) const override {
    if (pooled_.status != Status::ok) return in_user_terms(pooled_);
    if (const auto* list = dynamic_cast<const PairList*>(&sums))
      return in_user_terms(solve(adding(list->merged()), pooled_.estimate.head(rows_.columns)));
    PairFit fit = fit_pairs(Moments::of(sums), *working_);
    // The working regression's log-likelihood and tests do not apply to the data.
    fit.loglik = missing;
    fit.psi_statistics = {};
    return fit;
  }

  std::vector<double> residuals(const Vector& coefficients) const override {
    return response_residuals(margin_, data_, coefficients);
  }
  const Basis& working_basis() const override { return working_ ? *working_ : data_.basis; }

 private:
  // Solves the estimating equations by iteration from theta. The coefficients are in the coordinates of `rows_`.
  ModelFit solve(const AddsPairs& add_pairs, Vector theta) const {
    const std::size_t k = rows_.columns;
    UnitRows working(rows_.size(), k + 1);
    for (int pass = 0; pass < 100; ++pass) {
      parallel_each(rows_.size(), [&](Unit unit) {
        const WorkingRow row = working_row_at(margin_, rows_, unit, theta);
        for (std::size_t column = 0; column < k; ++column) working[unit][column] = row.multiplier * rows_[unit][column];
        working[unit][k] = row.residual;
      });
      Moments moments(working, {rows_.panel}, data_.options.codings.group_size);
      add_pairs(moments);
      if (moments.pairs() < static_cast<double>(k + 2)) return {Fit::failed(Status::too_few_pairs, k)};
      const ResidualSums residuals{moments.sums()(k, k), moments.differences()(k, k)};
      const double psi = correlation_of(residuals, moments.contrasts());
      if (!(std::abs(std::log(variance_ratio(psi, moments.contrasts()))) < 2 * largest_atanh_psi))
        return {Fit::failed(Status::boundary, k)};
      const Matrix metric = metric_at(moments, psi);
      if (Fit separation = separation_in(metric.topLeftCorner(k, k), moments.pairs(), data_.basis);
          separation.status != Status::ok) {
        // The starting value fits all rows, so a failure there means that the pairs do not identify a term.
        if (pass == 0) separation.status = Status::singular;
        return {separation};
      }
      const Matrix root = whiten(metric.topLeftCorner(k, k)).directions;
      const Vector step = root * (root.transpose() * metric.col(k).head(k));
      theta += step;
      if (!(step.cwiseAbs().maxCoeff() < 1e-9)) continue;

      const double dispersion =
          (residuals.sums + residuals.differences) / ((moments.contrasts() + 1) * moments.pairs());
      ModelFit fit{{Status::ok, Vector(k + 2)}, dispersion * (1 + moments.contrasts() * psi) * root * root.transpose()};
      fit.estimate << theta, dispersion, psi;
      return fit;
    }
    return {Fit::failed(Status::not_converged, k)};
  }

  PairFit in_user_terms(const ModelFit& solved) const {
    const std::size_t k = rows_.columns;
    PairFit fit{{Fit::failed(solved.status, k + 2)}, 1};
    fit.lost_terms = solved.lost_terms;
    if (solved.status != Status::ok) return fit;
    const Matrix axes = std::sqrt(static_cast<double>(rows_.size())) * data_.basis.transform();
    fit.estimate << axes * solved.estimate.head(k), solved.estimate.tail(2);
    fit.covariance = Matrix::Constant(k + 2, k + 2, missing);
    fit.covariance.topLeftCorner(k, k) = Matrix(axes * solved.covariance) * axes.transpose();
    return fit;
  }

  const ModelData& data_;
  const DiscreteMargin& margin_;
  ScoreRows rows_;
  ModelFit pooled_;
  std::optional<Basis> working_;
};

}  // namespace

FamilySpec estimating_family(const DiscreteMargin& margin, std::string_view index,
                             double (*draw)(double index, double quantile)) {
  FamilySpec family = discrete_family(margin);
  family.parameters = {{"dispersion", Scale::log, Term::Kind::setting}, {"psi", Scale::atanh, Term::Kind::setting}};
  family.features = family.features + Features{Feature::no_pair_likelihood};
  family.support.takes = family.support.takes + Features{Feature::larger_groups};
  family.make = [](const ModelData& data) -> std::unique_ptr<Model> { return std::make_unique<EstimatingModel>(data); };
  family.simulation = {.draw = draw, .takes_quantile = true};
  family.reading = "The coefficients are changes in " + std::string(index) +
                   ". dispersion and psi are the variance and the neighbors' correlation of the Pearson residuals. "
                   "They only weigh the pairs, and have no intervals.";
  return family;
}

}  // namespace bml
