#include "sample/coding_fits.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>

#include "core/machine.hpp"
#include "math/distributions.hpp"
#include "math/statistics.hpp"

namespace bml {
namespace {

// Sorts the rows within each group, and then the groups by their first rows.
void sort_groups(std::vector<std::size_t>& rows, std::size_t size) {
  std::vector<std::vector<std::size_t>> groups;
  for (std::size_t first = 0; first < rows.size(); first += size)
    std::ranges::sort(groups.emplace_back(rows.data() + first, rows.data() + first + size));
  std::ranges::sort(groups);
  rows.clear();
  for (const std::vector<std::size_t>& group : groups) rows.insert(rows.end(), group.begin(), group.end());
}

// Fits each coding as it is drawn. A coding's sums are kept only from its first pair until its fit.
class FittingSink final : public CodingSink {
 public:
  FittingSink(const Plan& plan, const Model& model, CodingFits& result) : plan_(plan), model_(model), result_(result) {}

  void start(std::size_t codings) override {
    sums_.resize(codings);
    waiting_.resize(codings);
    result_.fits.resize(codings);
    const std::size_t exported = std::min(codings, plan_.options().exported_codings);
    group_size() > 2 ? result_.exported_groups.resize(exported) : result_.exported.resize(exported);
    // A usual coding has under n / 6 pairs, each held once as numbers and once as text.
    require_memory(static_cast<double>(exported * plan_.space().size()) * 8, "export.codings", "Export fewer.");
  }

  void add(std::size_t coding, std::span<const Pair> pairs) override {
    record(coding, pairs);
    Sums& sums = sums_of(coding);
    if (sums.bytes() < large_bytes) return sums.add(pairs);
    std::vector<Pair>& waiting = waiting_[coding];
    waiting.insert(waiting.end(), pairs.begin(), pairs.end());
    if (waiting.size() < enough_pairs) return;
    sums.add(waiting);
    waiting.clear();
  }

  void add_groups(std::size_t coding, std::span<const Unit> members) override {
    sums_of(coding).add_groups(members, {});
    if (coding <= example_) add_to_example(coding, members, result_.example_members);
    if (coding >= result_.exported_groups.size()) return;
    for (const Unit unit : members)
      result_.exported_groups[coding].push_back(plan_.space().locations.row_of_unit[unit]);
  }

  StretchSink sink_for(std::span<const Pair> stretch) override {
    Model::StretchAdder adder = model_.adder_for(stretch);
    if (!adder) return {};
    return [this, stretch, add = std::move(adder)](std::size_t coding, std::span<const std::uint16_t> places) {
      add(sums_of(coding), places);
      if (coding > example_ && coding >= result_.exported.size()) return;
      std::vector<Pair> pairs;
      pairs.reserve(places.size());
      for (const std::uint16_t place : places) pairs.push_back(stretch[place]);
      record(coding, pairs);
    };
  }

  void finish(std::size_t coding, bool is_short) override {
    const std::unique_ptr<Sums> sums = sums_[coding] ? std::move(sums_[coding]) : model_.empty_coding_sums();
    if (!waiting_[coding].empty()) sums->add(std::exchange(waiting_[coding], {}));
    PairFit fit = coding == 0 || plan_.has_coding_inference() ? model_.fit(*sums) : model_.bare_fit(*sums);
    if (is_short) fit.status = Status::short_coding;
    CodingFit& kept = result_.fits[coding];
    kept = {.status = fit.status, .pairs = static_cast<std::size_t>(sums->pairs()), .lost_terms = fit.lost_terms};
    if (fit.status == Status::ok) {
      kept.peaks = fit.peaks;
      kept.loglik = fit.loglik;
      kept.estimate.assign(fit.estimate.begin(), fit.estimate.end());
      kept.se.resize(fit.covariance.rows());
      Eigen::Map<Vector>(kept.se.data(), fit.covariance.rows()) = fit.covariance.diagonal().cwiseSqrt();
      kept.psi_statistics = fit.psi_statistics;
    }
    if (coding == 0) result_.first = std::move(fit);
    if (coding < result_.exported.size()) {
      std::sort(result_.exported[coding].begin(), result_.exported[coding].end(),
                [](Link a, Link b) { return a.first < b.first; });
    }
    if (coding < result_.exported_groups.size()) sort_groups(result_.exported_groups[coding], group_size());
  }

 private:
  // Fetching large sums costs as much as adding several pairs to them, so their pairs wait until there are enough.
  static constexpr std::size_t large_bytes = 4096;
  static constexpr std::size_t enough_pairs = 52;

  std::size_t group_size() const { return plan_.options().codings.group_size; }

  Sums& sums_of(std::size_t coding) {
    if (!sums_[coding]) sums_[coding] = model_.empty_coding_sums();
    return *sums_[coding];
  }

  void record(std::size_t coding, std::span<const Pair> pairs) {
    if (coding <= example_) add_to_example(coding, pairs, result_.example_pairs);
    if (coding >= result_.exported.size()) return;
    const auto& rows = plan_.space().locations.row_of_unit;
    for (const Pair pair : pairs) {
      result_.exported[coding].push_back(
          {std::min(rows[pair.first], rows[pair.second]), std::max(rows[pair.first], rows[pair.second])});
    }
  }

  template <class Item>
  void add_to_example(std::size_t coding, std::span<const Item> items, std::vector<Item>& example) {
    const std::scoped_lock lock(mutex_);
    if (coding > example_ || items.empty()) return;
    if (coding < example_) example.clear();
    example_ = result_.example = coding;
    example.insert(example.end(), items.begin(), items.end());
  }

  const Plan& plan_;
  const Model& model_;
  CodingFits& result_;
  std::vector<std::unique_ptr<Sums>> sums_;
  std::vector<std::vector<Pair>> waiting_;
  std::atomic<std::size_t> example_ = ~std::size_t{0};
  std::mutex mutex_;
};

}  // namespace

CodingFits::CodingFits(const Plan& plan, const Model& model) {
  FittingSink sink(plan, model, *this);
  pairing = plan.draw(sink);
  const std::size_t size = plan.options().codings.group_size;
  for (std::size_t start = 0; start < example_members.size(); start += size)
    each_inner_pair(std::span(example_members).subspan(start, size), [&](Pair pair) { example_pairs.push_back(pair); });
  if (example > 0 || example_pairs.empty()) return;
  if (std::optional<PairFit> exact = model.exact_fit(example_pairs)) first = std::move(*exact);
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
