// Arbia's model: y = X beta + e, where two neighbors' errors are bivariate normal with variance sigma2 and correlation
// psi.
#include <fmt/format.h>

#include "family/family.hpp"
#include "likelihood/pair_model.hpp"
#include "pairs/pair_fit.hpp"

namespace bml {
namespace {

class GaussianModel final : public Model {
 public:
  explicit GaussianModel(const ModelData& data) : basis_(data.basis), group_size_(data.options.codings.group_size) {}

  std::unique_ptr<Sums> empty_sums() const override { return basis_.pair_moments(group_size_).copy(); }
  Fit estimate(const Sums& sums) const override { return estimate_pairs(Moments::of(sums), basis_); }
  PairFit fit(const Sums& sums) const override { return fit_pairs(Moments::of(sums), basis_); }
  PairFit bare_fit(const Sums& sums) const override { return {{estimate(sums)}}; }
  std::vector<double> residuals(const Vector& coefficients) const override { return basis_.residuals(coefficients); }
  const Basis& working_basis() const override { return basis_; }

 private:
  const Basis& basis_;
  std::size_t group_size_;
};

double kurtosis(std::span<const double> residuals, const std::vector<double>& weights) {
  double second = 0;
  double fourth = 0;
  for (std::size_t row = 0; row < residuals.size(); ++row) {
    const double square = residuals[row] * residuals[row] * (weights.empty() ? 1 : weights[row]);
    second += square;
    fourth += square * square;
  }
  return static_cast<double>(residuals.size()) * fourth / (second * second);
}

void add_gaussian_warnings(const FamilyFit& fit, Result& result) {
  // The advice below is to use student_t, which takes none of these features.
  if (note_binary_response(fit.frame, result) ||
      fit.features.has_any(endogenous_features + Features{Feature::absorbed_effects}))
    return;
  // Student's t has this kurtosis at nu = 5.
  const double tails = kurtosis(fit.residuals, fit.frame.weights);
  if (!(tails > 9)) return;
  result.warnings.push_back(
      {"heavy_tails",
       fmt::format(
           R"(The residuals have very heavy tails (kurtosis {:.0f}, against 3 for normal errors), so a few rows weigh much. Check those rows, or set model.family to "student_t", which follows the bulk more precisely.)",
           tails)});
}

}  // namespace

FamilySpec gaussian_family() {
  return {.parameters = {{"sigma2", Scale::log, Term::Kind::parameter}, {"psi", Scale::atanh, Term::Kind::parameter}},
          .reserved_names = {"sigma2", "psi", "innovation_variance", "lambda", "tuning"},
          .support = {.takes = linear_features + Features{Feature::border}},
          .make = [](const ModelData& data) -> std::unique_ptr<Model> { return std::make_unique<GaussianModel>(data); },
          .add_warnings = add_gaussian_warnings,
          .reading =
              "Where they appear, sigma2 is the errors' variance, and psi the correlation between the errors of two "
              "paired neighbors. psi is not a spatial error model's lambda. tuning is the constant that tuned uses in "
              "place of psi: the nearer to 1, the more it leans on differences between neighbors."};
}

}  // namespace bml
