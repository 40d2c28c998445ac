#include "evidence/coding_fits.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>

#include "core/distributions.hpp"
#include "core/machine.hpp"
#include "core/sample.hpp"

namespace bml {
namespace {

// A coding's sums live only from its first pair to its fit.
class FittingSink final : public CodingSink {
 public:
  FittingSink(const Plan& plan, const Model& model, CodingFits& result) : plan_(plan), model_(model), result_(result) {}

  void start(std::size_t codings) override {
    sums_.resize(codings);
    result_.fits.resize(codings);
    result_.exported.resize(std::min(codings, plan_.options().exported_codings));
    // A usual coding has under n / 6 pairs, each held once as numbers and once as text.
    require_memory(static_cast<double>(result_.exported.size() * plan_.space().size()) * 8, "export.codings",
                   "Export fewer.");
  }

  void add(std::size_t coding, std::span<const Pair> pairs) override {
    if (!sums_[coding]) sums_[coding] = model_.empty_sums();
    sums_[coding]->add(pairs);
    if (coding <= example_ && !pairs.empty()) add_to_example(coding, pairs);
    if (coding >= result_.exported.size()) return;
    const auto& rows = plan_.space().locations.row_of_unit;
    for (const Pair pair : pairs) {
      result_.exported[coding].push_back(
          {std::min(rows[pair.first], rows[pair.second]), std::max(rows[pair.first], rows[pair.second])});
    }
  }

  void finish(std::size_t coding, bool is_short) override {
    const std::unique_ptr<Sums> sums = sums_[coding] ? std::move(sums_[coding]) : model_.empty_sums();
    PairFit fit = model_.fit(*sums);
    if (is_short) fit.status = Status::short_coding;
    CodingFit& kept = result_.fits[coding];
    kept = {.status = fit.status, .pairs = static_cast<std::size_t>(sums->pairs()), .lost_terms = fit.lost_terms};
    if (fit.status == Status::ok) {
      const Vector se = fit.covariance.diagonal().cwiseSqrt();
      kept.peaks = fit.peaks;
      kept.loglik = fit.loglik;
      kept.estimate.assign(fit.estimate.begin(), fit.estimate.end());
      kept.se.assign(se.begin(), se.end());
      kept.psi_statistics = fit.psi_statistics;
    }
    if (coding == 0) result_.first = std::move(fit);
    if (coding < result_.exported.size()) {
      std::sort(result_.exported[coding].begin(), result_.exported[coding].end(),
                [](Link a, Link b) { return a.first < b.first; });
    }
  }

 private:
  void add_to_example(std::size_t coding, std::span<const Pair> pairs) {
    const std::lock_guard lock(mutex_);
    if (coding > example_) return;
    if (coding < example_) result_.example_pairs.clear();
    example_ = result_.example = coding;
    result_.example_pairs.insert(result_.example_pairs.end(), pairs.begin(), pairs.end());
  }

  const Plan& plan_;
  const Model& model_;
  CodingFits& result_;
  std::vector<std::unique_ptr<Sums>> sums_;
  std::atomic<std::size_t> example_ = ~std::size_t{0};
  std::mutex mutex_;
};

}  // namespace

CodingFits::CodingFits(const Plan& plan, const Model& model) {
  FittingSink sink(plan, model, *this);
  pairing = plan.draw(sink);
}

Matrix CodingFits::estimates() const {
  const auto is_ok = [](const CodingFit& fit) { return fit.status == Status::ok; };
  Matrix matrix(std::count_if(fits.begin(), fits.end(), is_ok), first.estimate.size());
  Eigen::Index row = 0;
  for (const CodingFit& fit : fits) {
    if (is_ok(fit)) matrix.row(row++) = Eigen::Map<const Eigen::RowVectorXd>(fit.estimate.data(), matrix.cols());
  }
  return matrix;
}

PsiTests combined_psi_p_values(const std::vector<CodingFit>& fits) {
  const auto combined = [&](double PsiTests::*test) {
    std::vector<double> p_values;
    for (const CodingFit& fit : fits) {
      if (fit.status == Status::ok && !std::isnan(fit.psi_statistics.*test))
        p_values.push_back(two_sided_p(std::sqrt(fit.psi_statistics.*test), missing));
    }
    if (p_values.size() < 2) return p_values.empty() ? missing : p_values[0];
    return std::min(1.0, 2 * median(std::move(p_values)));
  };
  return {combined(&PsiTests::wald), combined(&PsiTests::likelihood_ratio), combined(&PsiTests::score)};
}

}  // namespace bml
