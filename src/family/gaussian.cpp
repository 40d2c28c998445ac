// Arbia's model: y = X beta + e, where two neighbors' errors are bivariate normal with variance sigma2 and correlation
// psi.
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

}  // namespace

FamilySpec gaussian_family() {
  return {
      .parameters = {{"sigma2", Scale::log, Term::Kind::parameter}, {"psi", Scale::atanh, Term::Kind::parameter}},
      .reserved_names = {"sigma2", "psi", "innovation_variance", "lambda", "tuning"},

      .make = [](const ModelData& data) -> std::unique_ptr<Model> { return std::make_unique<GaussianModel>(data); }};
}

}  // namespace bml
