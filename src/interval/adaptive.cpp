// The interval for long-range dependence. It estimates how far the errors' correlation reaches, in two ways, and
// reports the wider answer, or the block jackknife's if that is wider still. docs/method.md has the formulas.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "interval/task.hpp"
#include "interval/tile_views.hpp"
#include "math/distributions.hpp"

namespace bml {
namespace {

// All that does not depend on where the interval is centered, so that `besag` and `pooled` share it.
struct SharedViews {
  explicit SharedViews(const IntervalTask& task)
      : views(residual_fit_of(task.plan, task.influence), task.influence.by_tile().effects),
        rises(task.influence.downward_bias(views.error_covariance)) {}

  TileViews views;
  Vector rises;
};

JointTest test_on_tiles(const std::string& name, const Vector& values, const Matrix& covariance, std::size_t tiles) {
  const auto restrictions = static_cast<std::size_t>(values.size());
  if (4 * restrictions <= tiles) return wald_test(name, values, covariance, {.blocks = static_cast<double>(tiles)});
  return {.name = name,
          .df1 = static_cast<double>(restrictions),
          .note = fmt::format("{} tiles can test {} restrictions, and it has {}", tiles, tiles / 4, restrictions)};
}

// Correlations come from the sum of the three covariances, so the one that decides an interval counts most.
Matrix correlations_in(const Matrix& sum) {
  const Vector precisions = sum.diagonal().unaryExpr([](double value) { return value > 0 ? 1 / std::sqrt(value) : 0; });
  return precisions.asDiagonal() * sum * precisions.asDiagonal();
}

// A p-value must not depend on the level of the intervals, so joint tests take the standard errors at this one.
constexpr double usual_level = 0.95;

// The standard errors of each row at that level: its own, that of the two views alone, and the jackknife's.
struct RowErrors {
  explicit RowErrors(Eigen::Index rows) : own(Vector::Constant(rows, missing)), of_views(own), of_blocks(own) {}

  Vector own;
  Vector of_views;
  Vector of_blocks;
};

// The largest of three noisy variances is too large on average, which a test of r rows would compound. So there the
// jackknife is a floor only for the mean of the rows' variances over the views', which has r times its df.
Vector shares_in_test(const RowErrors& errors, const std::vector<Eigen::Index>& rows, double block_df, double tile_df) {
  const Eigen::ArrayXd ratios = (errors.of_blocks(rows).array() / errors.of_views(rows).array()).square();
  const double chance = (1 + usual_level) / 2;
  const double floor = std::sqrt(ratios.isNaN().select(1, ratios).mean()) *
                       t_quantile(chance, static_cast<double>(rows.size()) * block_df) / t_quantile(chance, tile_df);
  return std::max(1.0, floor) * errors.of_views(rows).cwiseQuotient(errors.own(rows));
}

class AdaptiveIntervals {
 public:
  explicit AdaptiveIntervals(const IntervalTask& task)
      : task_(task),
        influence_(task.influence.by_tile()),
        shared_(task.influence.shared().get([&] { return SharedViews(task); })),
        to_scales_(task.scale_slopes()),
        block_covariance_(to_scales_.asDiagonal() * task.influence.jackknife().known_covariance() *
                          to_scales_.asDiagonal()),
        block_df_(static_cast<double>(task.plan.blocks().count - 1)),
        tiles_(task.plan.tiles().blocks.count) {}

  Intervals build() const {
    Intervals built{.unit_root_weight = residual_fit_of(task_.plan, task_.influence).unit_root_weight()};
    const auto terms = std::ssize(task_.terms);
    Vector errors(terms);
    RowErrors tested(terms + std::ssize(task_.combinations));
    for (std::size_t term = 0; term < task_.terms.size(); ++term) {
      const double estimate = task_.fit.estimate[term];
      built.rows.push_back(has_margin(term) ? row_of(task_.terms[term], estimate, margin_of(term), shared_.rises[term])
                                            : Estimate{task_.terms[term].name, influence_.status[term], estimate});
      errors[term] = built.rows.back().se;
      if (has_margin(term)) record(margin_of(term), errors[term] * to_scales_[term], term, tested);
    }
    const Matrix correlations =
        correlations_in(shared_.views.error_covariance + shared_.views.influence_covariance + known_block_covariance());
    built.covariance = errors.asDiagonal() * correlations * errors.asDiagonal();
    if (!task_.combinations.empty()) add_combinations(built, tested);

    built.tested_covariance = tested.own.head(terms).asDiagonal() * correlations * tested.own.head(terms).asDiagonal();
    built.shares_in_test = [tested, block_df = block_df_, tile_df = df()](const std::vector<Eigen::Index>& rows) {
      return shares_in_test(tested, rows, block_df, tile_df);
    };
    built.joint_test = [tiles = tiles_](const std::string& name, const Vector& values, const Matrix& covariance) {
      return test_on_tiles(name, values, covariance, tiles);
    };
    return built;
  }

 private:
  bool has_margin(std::size_t term) const {
    if (influence_.status[term] != Status::ok || task_.terms[term].kind == Term::Kind::setting) return false;
    // Nothing moves a kappa that stays at its bound.
    return !task_.terms[term].is_held_as_kappa || !influence_.effects.deletions.col(term).isZero(1e-12);
  }

  Margin with_jackknife(Margin margin, double block_variance) const {
    margin.block_se = std::sqrt(block_variance);
    margin.block_df = block_df_;
    return margin;
  }

  Margin margin_of(std::size_t term) const {
    return with_jackknife(shared_.views.margins[term], block_covariance_(term, term));
  }

  double df() const { return static_cast<double>(tiles_ - 1); }

  // Gives the se from which Student's t reproduces the interval, since other packages know only of those two.
  double standard_error(double half_width, double level) const {
    return half_width / t_quantile((1 + level) / 2, df());
  }

  // `se` is the row's, at the task's level.
  void record(const Margin& margin, double se, std::size_t row, RowErrors& errors) const {
    if (!task_.has_tests) return;
    const auto at_usual_level = [&](const Margin& one) {
      return standard_error(one.half_width(usual_level), usual_level);
    };
    errors.own[row] = task_.level == usual_level ? se : at_usual_level(margin);
    errors.of_views[row] = at_usual_level({margin.by_influence, margin.by_errors});
    errors.of_blocks[row] = margin.block_se;
  }

  // `rise` bounds the downward bias. It extends the limit on its side, and shortens the gap to a null on that side.
  Estimate row_of(const Term& term, double estimate, const Margin& margin, double rise) const {
    const double center = to_scale(estimate, term.scale);
    const double half_width = margin.half_width(task_.level);
    const double se = standard_error(half_width, task_.level);
    Estimate row{.term = term.name,
                 .estimate = estimate,
                 .se = se / scale_slope(estimate, term.scale),
                 .lower = from_scale(center - half_width + std::min(rise, 0.0), term.scale),
                 .upper = from_scale(center + half_width + std::max(rise, 0.0), term.scale),
                 .df = df()};
    if (term.scale == Scale::log || se == 0) return row;
    row.statistic = center / se;
    row.p_value = margin.p_value(std::max(0.0, std::abs(center) - (center * rise < 0 ? std::abs(rise) : 0)));
    return row;
  }

  Matrix known_block_covariance() const { return block_covariance_.array().isNaN().select(0, block_covariance_); }

  // A function of the terms gets its tile effects by the delta method, and is then treated like a term.
  void add_combinations(Intervals& built, RowErrors& errors) const {
    const std::span<const TermFunction> functions = task_.combinations;
    // The scale of a term that was held may have no slope.
    const Matrix gradients =
        to_scales_.unaryExpr([](double slope) { return std::isnan(slope) ? 0 : 1 / slope; }).asDiagonal() *
        task_.gradients_of(functions);
    const TileViews views(residual_fit_of(task_.plan, task_.influence), influence_.of_functions(gradients));
    std::vector<Estimate>& rows = built.combinations;
    for (std::size_t index = 0; index < functions.size(); ++index) {
      const std::vector<Eigen::Index>& terms = functions[index].terms();
      Estimate& row =
          rows.emplace_back(Estimate{functions[index].name(), Status::ok, functions[index].value(task_.fit.estimate)});
      const auto is_usable = [&](Eigen::Index term) {
        return has_margin(term) || (influence_.status[term] == Status::lost_with_block &&
                                    influence_.effects.deletions.col(term).allFinite());
      };
      if (!std::ranges::all_of(terms, is_usable)) continue;
      const Vector gradient = gradients(terms, index);
      const double block_variance = gradient.dot(Matrix(block_covariance_(terms, terms)) * gradient);
      const Margin margin = with_jackknife(views.margins[index], block_variance);
      row = row_of({row.term}, row.estimate, margin, gradient.dot(Vector(shared_.rises(terms))));
      record(margin, row.se, task_.terms.size() + index, errors);
    }
    const auto count = static_cast<Eigen::Index>(task_.restrictions);
    const Matrix tested = gradients.rightCols(count);
    const Matrix correlations =
        correlations_in((views.error_covariance + views.influence_covariance).bottomRightCorner(count, count) +
                        tested.transpose() * known_block_covariance() * tested);
    built.restriction_covariance =
        errors.own.tail(count).asDiagonal() * correlations * errors.own.tail(count).asDiagonal();
  }

  const IntervalTask& task_;
  const TileInfluence& influence_;
  const SharedViews& shared_;
  Vector to_scales_;
  // The block jackknife's covariance, on the terms' scales.
  Matrix block_covariance_;
  double block_df_;
  std::size_t tiles_;
};

}  // namespace

IntervalSpec adaptive_interval() {
  return {.build = [](const IntervalTask& task) { return AdaptiveIntervals(task).build(); },
          .source = VarianceSource::tiles};
}

}  // namespace bml
