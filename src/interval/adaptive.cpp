// The interval for long-range dependence. It estimates how far the errors' correlation reaches, in two ways, and
// reports the wider answer. docs/method.md has the formulas.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "interval/joint_tests.hpp"
#include "interval/tile_influence.hpp"
#include "interval/tile_views.hpp"
#include "model/products.hpp"

namespace bml {
namespace {

// What the tiles say of one estimate, on its scale.
struct Margin {
  Margin(const TileViews& views, const std::vector<Eigen::Index>& terms, const Matrix& gradient, double level)
      : by_influence(views.by_influence(terms, gradient)),
        by_errors(views.by_errors(terms, gradient)),
        se(std::sqrt(std::max(by_influence.mean_covariance()(0, 0), by_errors.mean_covariance()(0, 0)))),
        half_width(by_errors.half_width(level, by_influence.half_width(level))) {}

  Mixture by_influence;
  Mixture by_errors;
  double se;
  double half_width;
};

// Fitting the coefficients takes tr(Sxx E) from Rs and tr(Dxx E) from Rd, which under a long range is much. This is how
// far twice that would raise log(sigma2) and atanh(psi).
Vector rises_of(const IntervalTask& task, const Matrix& error_covariance, const std::vector<Status>& status) {
  const Linearization linear = linearization_of(task.evidence, task.method.estimator);
  const Basis& basis = linear.evidence.basis();
  const std::size_t k = basis.columns();
  Vector rises = Vector::Zero(task.terms.size());
  std::vector<Eigen::Index> judged;
  for (std::size_t term = 0; term < k; ++term) {
    if (status[term] == Status::ok) judged.push_back(static_cast<Eigen::Index>(term));
  }
  const auto can_rise = [](const Term& term) {
    return term.kind == Term::Kind::parameter && term.scale != Scale::linear;
  };
  if (judged.empty() || std::ranges::none_of(task.terms, can_rise)) return rises;

  const Matrix moves = basis.moves_of(judged);
  const Matrix covariance = symmetric_product(product_of(moves, Matrix(error_covariance(judged, judged))), moves);
  const Vector weights =
      basis.residual_weights(fit_of(task.evidence, resampled_as(task.method.estimator)).estimate.head(k));
  const Moments& total = Moments::of(*resampling_of(linear.evidence, linear.estimator, Partition::tiles).sums.total);
  const auto share_taken = [&](const Matrix& moments) {
    return 2 * moments.topLeftCorner(k, k).cwiseProduct(covariance).sum() / weights.dot(moments * weights);
  };
  for (std::size_t term = k; term < task.terms.size(); ++term) {
    if (!can_rise(task.terms[term])) continue;
    const double rise =
        task.terms[term].scale == Scale::log
            ? std::log1p(share_taken(total.combined(1, 1)))
            : (std::log1p(share_taken(total.sums())) - std::log1p(share_taken(total.differences()))) / 2;
    rises[term] = std::max(0.0, rise);
  }
  return rises;
}

// All that does not depend on where the interval is centered, so that `besag` and `pooled` share it.
struct Reach {
  Reach(const IntervalTask& task, const TileInfluence& influence)
      : views(tile_models_of(task.evidence.plan()), influence.deletions, influence.shifts, influence.residuals,
              tile_trends_of(linearization_of(task.evidence, task.method.estimator).evidence)),
        margins(task.terms.size()),
        covariance(views.error_covariance()) {
    rises = rises_of(task, covariance, influence.status);
    Vector rescaling = Vector::Constant(task.terms.size(), missing);
    for (Eigen::Index term = 0; term < rescaling.size(); ++term) {
      if (influence.status[term] != Status::ok || task.terms[term].kind == Term::Kind::setting) continue;
      // Nothing moves a kappa that stays at its bound.
      if (task.terms[term].is_held_as_kappa && influence.deletions.col(term).isZero(1e-12)) continue;
      const Margin& margin = margins[term].emplace(views, std::vector{term}, Matrix::Ones(1, 1), task.level);
      rescaling[term] = covariance(term, term) > 0 ? margin.se / std::sqrt(covariance(term, term)) : 0;
    }
    covariance = rescaling.asDiagonal() * covariance * rescaling.asDiagonal();
  }

  TileViews views;
  Vector rises;
  std::vector<std::optional<Margin>> margins;
  // On the terms' scales: the error view's, rescaled to the margins' standard errors.
  Matrix covariance;
};

// A rise lengthens the interval on its own side, and shortens the gap to a null value on that side.
Estimate adaptive_row(const Term& term, double estimate, const Margin& margin, double rise) {
  const double center = to_scale(estimate, term.scale);
  Estimate row{.term = term.name,
               .estimate = estimate,
               .se = margin.se / scale_slope(estimate, term.scale),
               .lower = from_scale(center - margin.half_width + std::min(rise, 0.0), term.scale),
               .upper = from_scale(center + margin.half_width + std::max(rise, 0.0), term.scale)};
  if (term.scale == Scale::log || margin.se == 0) return row;
  row.statistic = center / margin.se;
  const Vector gap = Vector::Constant(1, std::max(0.0, std::abs(center) - (center * rise < 0 ? std::abs(rise) : 0)));
  row.p_value = std::max(margin.by_influence.p_value(gap), margin.by_errors.p_value(gap));
  return row;
}

JointTest adaptive_test(const IntervalTask& task, const Reach& reach, const TestedGroup& group) {
  const std::size_t tiles = task.evidence.plan().tiles().blocks.count;
  const std::size_t restrictions = group.terms.size();
  if (4 * restrictions > tiles) {
    return {.name = group.name,
            .df1 = static_cast<double>(restrictions),
            .note = fmt::format("{} tiles can test {} restrictions, and it has {}", tiles, tiles / 4, restrictions)};
  }
  const Vector gaps = task.fit.estimate(group.terms);
  JointTest test = wald_test(group.name, gaps, reach.covariance(group.terms, group.terms), {});
  if (std::isnan(test.p_value)) return test;
  const Matrix each = Matrix::Identity(restrictions, restrictions);
  const double by_influence = reach.views.by_influence(group.terms, each).p_value(gaps);
  const double by_errors = reach.views.by_errors(group.terms, each).p_value(gaps);
  if (std::isnan(by_influence + by_errors))
    return {.name = group.name, .df1 = test.df1, .note = "the covariance matrix of its terms is singular"};
  test.p_value = std::max(by_influence, by_errors);
  return test;
}

const Reach& reach_of(const IntervalTask& task) {
  const Estimator resampled = resampled_as(task.method.estimator);
  return task.evidence.once([&] { return Reach(task, tile_influence_of(task.evidence, resampled)); },
                            static_cast<std::size_t>(resampled));
}

Intervals build_adaptive(const IntervalTask& task) {
  const Vector& estimate = task.fit.estimate;
  const std::vector<Status>& status = tile_influence_of(task.evidence, task.method.estimator).status;
  const Reach& reach = reach_of(task);
  const Vector from_scales = scale_slopes(task).cwiseInverse();

  Intervals built{.covariance = from_scales.asDiagonal() * reach.covariance * from_scales.asDiagonal(),
                  .unit_root_weight = reach.views.unit_root_weight()};
  for (std::size_t term = 0; term < task.terms.size(); ++term) {
    const std::optional<Margin>& margin = reach.margins[term];
    built.rows.push_back(margin ? adaptive_row(task.terms[term], estimate[term], *margin, reach.rises[term])
                                : Estimate{task.terms[term].name, status[term], estimate[term]});
  }
  for (const TermFunction& function : task.combinations) {
    const std::vector<Eigen::Index>& terms = function.terms();
    Estimate& row = built.combinations.emplace_back(Estimate{function.name(), Status::ok, function.value(estimate)});
    if (std::any_of(terms.begin(), terms.end(), [&](Eigen::Index term) { return !reach.margins[term]; })) continue;
    const Vector gradient = function.gradient(estimate).cwiseProduct(from_scales(terms));
    row = adaptive_row({row.term}, row.estimate, Margin(reach.views, terms, gradient, task.level),
                       gradient.dot(Vector(reach.rises(terms))));
  }
  for (const TestedGroup& group : tested_groups(task.evidence.frame()))
    built.tests.push_back(adaptive_test(task, reach, group));
  return built;
}

}  // namespace

IntervalSpec adaptive_interval() { return {.build = build_adaptive, .needs = Offer::tile_sums}; }

}  // namespace bml
