// y is 1 where X beta + e > 0, and two neighbors' errors are standard normal with the correlation psi.
#include <cmath>

#include "family/discrete.hpp"
#include "likelihood/glm.hpp"
#include "likelihood/score_model.hpp"
#include "math/distributions.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

constexpr DiscreteMargin probit_margin{
    .response = binary_rule,
    .mean = [](double index) -> MeanResponse {
      const double density = normal_density(index);
      return {normal_cdf(index), density, -index * density};
    },
    .working_row = [](double y, double index) -> WorkingRow {
      const double tail = normal_cdf(-std::abs(index));
      const double sd = std::sqrt(tail * (1 - tail));
      return {normal_density(index) / sd, (2 * y - 1) * ((y == 1) == (index > 0) ? tail : 1 - tail) / sd};
    },
    .loglik = [](double y, double index) { return log_normal_cdf((2 * y - 1) * index); }};

class ProbitModel final : public ScoreModel {
 public:
  explicit ProbitModel(const ModelData& data) : ScoreModel(data, probit_kernel, 1) {
    set_discrete_response(rows_, data);
    const ModelFit ordinary = fit_independent_rows(probit_margin, rows_, data.basis);
    if (ordinary.status != Status::ok) {
      give_up(ordinary.status, ordinary.lost_terms);
      return;
    }
    most_ = has_each_kind_of_pair() ? 4 : 0;
    least_ = -most_;
    Vector start = Vector::Zero(rows_.columns + 1);
    start.head(rows_.columns) = ordinary.estimate;
    fit_pooled(start);
  }

  std::vector<double> residuals(const Vector& coefficients) const override {
    return response_residuals(probit_margin, data_, coefficients);
  }

 private:
  // Without three pairs each of 0-0, mixed and 1-1, psi would run to -1 or 1. It is then held at 0.
  bool has_each_kind_of_pair() const {
    std::array<std::size_t, 3> kinds{};
    const auto count = [&](Unit a, Unit b) {
      ++kinds[static_cast<std::size_t>(rows_.response[a] + rows_.response[b])];
    };
    constexpr std::size_t batch = 4096;
    const Pairing& pairing = data_.pairing();
    for (std::size_t first = 0; first < pairing.places(); first += batch) {
      pairing.each_pair(
          {0, first, std::min(first + batch, pairing.places())}, [&](Pair pair, std::uint32_t /*codings*/) {
            rows_.panel != nullptr ? rows_.panel->each_shared_period(pair, count) : count(pair.first, pair.second);
          });
      if (std::ranges::min(kinds) >= 3) return true;
    }
    return false;
  }

  Fit obstacle(const Vector& /*theta*/, const Scores& scores) const override {
    return separation_in(scores.information().topLeftCorner(rows_.columns, rows_.columns), scores.pairs(), data_.basis);
  }

  Vector parameters(const Vector& shape, Matrix& derivatives) const override {
    const double psi = std::tanh(shape[0]);
    derivatives(0, 0) = 1 - psi * psi;
    return Vector::Constant(1, most_ > 0 ? psi : missing);
  }

  Basis make_working_basis(const Vector& /*theta*/, const Vector& coefficients) const override {
    return working_regression(probit_margin, data_, coefficients);
  }
};

void add_probit_warnings(const FamilyFit& fit, Result& result) {
  warn_of_rare_outcomes(fit, true, result);
  if (fit.pooled.status != Status::ok || !fit.pooled.estimate.hasNaN()) return;
  result.notes.emplace_back(
      "Under 3 pairs are both 1, or both 0, or mixed, so psi would run to -1 or 1. It is held at 0 and has no "
      "estimate. The coefficients stand; for psi, use more data or more neighbors.");
}

}  // namespace

FamilySpec probit_family() {
  FamilySpec family = discrete_family(probit_margin);
  family.parameters = {{"psi", Scale::atanh, Term::Kind::parameter}};
  family.make = [](const ModelData& data) -> std::unique_ptr<Model> { return std::make_unique<ProbitModel>(data); };
  family.add_warnings = add_probit_warnings;
  family.simulation = {.draw = [](double index, double error) { return index + error > 0 ? 1.0 : 0.0; },
                       .truths = FamilySimulation::Truths::over_error_sd};
  family.reading =
      "The response is 1 where the predictors' index plus a standard normal error is above 0. psi is the correlation "
      "between those errors of two paired neighbors.";
  return family;
}

}  // namespace bml
