// The values that an interval's tests do not reject are those that a function takes on an ellipsoid of nearly normal
// estimates. For a ratio that is Fieller's interval, and for a slope with one instrument, Anderson and Rubin's.
#include <algorithm>
#include <array>
#include <cmath>

#include "influence/reduced_form.hpp"
#include "math/distributions.hpp"
#include "math/numerics.hpp"
#include "method/ellipsoid.hpp"
#include "method/methods.hpp"
#include "method/rows.hpp"

namespace bml {
namespace {

// Inverts the tests of one row.
class Inversion {
 public:
  Inversion(const MethodRows& method, const Parametrization& estimates, const TermFunction& function, std::size_t row)
      : method_(method),
        estimates_(estimates),
        row_(method.rows[row]),
        stretch_(std::fmax(method.stretches[row], 1)),
        df_(method.partition && !estimates.influence_on ? static_cast<double>(method.task.plan.blocks().count - 1)
                                                        : row_.df),
        objective_{[&](const Vector& point) { return function.value(estimates.terms_at(point)); },
                   [&](const Vector& point) {
                     const Vector terms = estimates.terms_at(point);
                     Vector gradient = Vector::Zero(terms.size());
                     gradient(function.terms()) = function.gradient(terms);
                     return estimates.pulled_back(point, gradient);
                   }},
        value_(objective_.value(estimates.center)),
        gradient_(objective_.gradient(estimates.center)) {}

  // Whether the function is its own tangent, so that the delta method is exact.
  bool is_linear() const {
    const double sd = sd_along(gradient_);
    const Vector step = estimates_.covariance * gradient_ / sd;
    return !(sd > 0) || std::ranges::all_of(std::array{-1.0, 1.0}, [&](double side) {
      return std::abs(objective_.value(estimates_.center + side * step) - value_ - side * sd) <
             1e-9 * sd + 1e-14 * std::abs(value_);
    });
  }

  // The estimate need not lie at the center, since `besag` borrows the tests of `pooled`, and two-stage least squares
  // is biased. The interval takes it in.
  std::array<double, 2> limits() const {
    const Extreme low = limit_on(-1);
    const Extreme high = limit_on(1);
    if (low.wraps_around || high.wraps_around) return {-HUGE_VAL, HUGE_VAL};
    return {std::min(low.value, row_.estimate), std::max(high.value, row_.estimate)};
  }

  // Tests 0 at the radius at which the interval first holds it.
  void set_test(Estimate& row) const {
    const double side = value_ > 0 ? -1 : 1;
    Extreme nearest{};
    // Past a pole there are no values to go by, so the clearance is kept within bounds.
    const auto clearance = [&](double radius) {
      nearest = extreme(radius, side);
      if (Extreme away = extreme(radius, -side); away.wraps_around && nearest.value / value_ > 0) nearest = away;
      return nearest.wraps_around ? -1 : std::max(-1.0, nearest.value / value_);
    };
    // Beyond this radius the p-value is so small that the tangent will do.
    double distance = 5 * first_radius(side);
    if (clearance(distance) > 0) {
      distance += std::abs(nearest.value) / sd_along(objective_.gradient(nearest.point));
    } else {
      distance = root_between(clearance, 0, distance);
      clearance(distance * (1 + 1e-6));
    }
    row.statistic = -side * distance / stretch_;
    row.p_value = two_sided_p(row.statistic, df_);
    if (!estimates_.influence_on || !std::isfinite(distance)) return;
    const Estimate test = test_at(nearest.point, row.statistic);
    row.statistic = test.statistic;
    row.p_value = test.p_value;
  }

  // Gives the interval's own row for the tangent at the center.
  Estimate tangent() const {
    const double sd = stretch_ * sd_along(gradient_);
    Estimate row{
        .estimate = value_, .se = 1, .upper = first_radius(1) / stretch_, .p_value = two_sided_p(value_ / sd, df_)};
    if (estimates_.influence_on) {
      const Estimate test = test_at(estimates_.center, value_ / sd);
      row = {.estimate = value_, .se = test.se, .upper = test.upper - test.estimate, .p_value = test.p_value};
    }
    row.lower = value_ - sd * row.upper;
    row.upper = value_ + sd * row.upper;
    row.se *= sd;
    return row;
  }

  // The factor by which the interval's variance at the center exceeds that of the covariance.
  double inflation() const { return std::pow(tangent().se / sd_along(gradient_), 2); }

 private:
  double sd_along(const Vector& gradient) const { return std::sqrt(gradient.dot(estimates_.covariance * gradient)); }

  Extreme extreme(double radius, double side) const {
    return extreme_within(objective_, estimates_.center, estimates_.covariance, radius, side);
  }

  // Gives the interval's own row for the tangent at a point, scaled to an sd of 1, if its estimate were `gap`.
  Estimate test_at(const Vector& point, double gap) const {
    Vector gradient = objective_.gradient(point);
    if (!(sd_along(gradient) > 0)) gradient = gradient_;
    const IntervalTask& task = method_.task;
    const std::array<Term, 1> terms{};
    const ModelFit fit{{Status::ok, Vector::Constant(1, gap)}};
    const std::unique_ptr<Influence> influence = estimates_.influence_on(point, gradient / sd_along(gradient));
    return spec_of(method_.interval)
        .build({task.plan, task.method, fit, *influence, terms, task.level, task.warnings})
        .rows[0];
  }

  double first_radius(double side) const {
    if (!estimates_.influence_on || row_.status != Status::ok)
      return stretch_ * t_quantile((1 + method_.task.level) / 2, df_);
    return std::abs((side > 0 ? row_.upper : row_.lower) - row_.estimate) / sd_along(gradient_);
  }

  // On tiles the critical value depends on the direction, so it is judged again wherever the tangent has turned. The
  // limit lies where it equals the radius. Near a pole the two can leap past each other, so that point is bracketed.
  Extreme limit_on(double side) const {
    constexpr int most_rounds = 10;
    constexpr double same_direction = 0.995;
    double radius = first_radius(side);
    double accepted = 0;
    double rejected = HUGE_VAL;
    bool is_halved = false;
    Extreme limit = extreme(radius, side);
    Vector judged = gradient_;
    for (int round = 0; round < most_rounds && estimates_.influence_on && accepted < 0.99 * rejected; ++round) {
      const Vector gradient = objective_.gradient(limit.point);
      const bool has_turned = std::abs(gradient.dot(estimates_.covariance * judged)) <
                              same_direction * sd_along(gradient) * sd_along(judged);
      if (!has_turned && !is_halved) break;
      judged = gradient;
      const double critical = stretch_ * test_at(limit.point, 0).upper;
      (critical > radius ? accepted : rejected) = radius;
      is_halved = std::abs(critical - radius) > (rejected - accepted) / 2;
      radius = is_halved ? (accepted + rejected) / 2 : critical;
      limit = extreme(radius, side);
    }
    return is_halved && std::isinf(limit.value) ? extreme(accepted, side) : limit;
  }

  const MethodRows& method_;
  const Parametrization& estimates_;
  const Estimate row_;
  double stretch_;
  double df_;
  Objective objective_;
  double value_;
  Vector gradient_;
};

void make_unbounded(MethodRows& method, std::size_t row, std::array<double, 2> limits) {
  method.withhold(row, Status::unbounded);
  method.rows[row].lower = limits[0];
  method.rows[row].upper = limits[1];
}

// An interval's estimates come first. Those of the jackknife follow for `adaptive`, which is never shorter than that.
using Views = std::vector<Parametrization>;

template <class Make>
Views views_of(const MethodRows& method, Make make) {
  Views views{make(method.partition.value())};
  if (method.interval == Interval::adaptive) views.push_back(make(Partition::blocks));
  return views;
}

void invert_row(MethodRows& method, const Views& views, const TermFunction& function, std::size_t index) {
  Estimate& row = method.rows[index];
  if (row.status != Status::ok || !(row.se > 0 && std::isfinite(row.se))) return;
  std::vector<Inversion> inversions;
  inversions.reserve(views.size());
  for (const Parametrization& estimates : views) inversions.emplace_back(method, estimates, function, index);
  if (inversions[0].is_linear()) return;
  std::array limits{HUGE_VAL, -HUGE_VAL};
  for (const Inversion& inversion : inversions) {
    const std::array<double, 2> own = inversion.limits();
    limits = {std::fmin(limits[0], own[0]), std::fmax(limits[1], own[1])};
  }
  // A bootstrap keeps the limits from its draws, unless the jackknife shows that there are none.
  const bool has_draws = spec_of(method.interval).draws_blocks;
  if (std::isinf(limits[0]) || std::isinf(limits[1])) {
    make_unbounded(method, index, limits);
  } else if (!has_draws) {
    row.lower = limits[0];
    row.upper = limits[1];
  }
  if (has_draws || !method.task.has_tests) return;
  inversions[0].set_test(row);
  for (const Inversion& inversion : std::span(inversions).subspan(1)) {
    Estimate other;
    inversion.set_test(other);
    row.p_value = std::fmax(row.p_value, other.p_value);
  }
}

TermFunction term_itself(std::size_t term) {
  return {"", {static_cast<Eigen::Index>(term)}, [](std::span<const Dual> values) { return values[0]; }};
}

// Every other estimate moves with the endogenous terms, so it has no bounds if they have none.
void leave_unbounded(MethodRows& method, std::size_t first) {
  const std::span<const Term> terms = method.task.terms;
  for (std::size_t row = first; row < method.rows.size(); ++row) {
    if (method.rows[row].status == Status::unbounded || (row < terms.size() && terms[row].kind == Term::Kind::setting))
      continue;
    const Scale scale = row < terms.size() ? terms[row].scale : Scale::linear;
    const bool is_correlation = scale.kind == Scale::Kind::correlation;
    make_unbounded(
        method, row,
        is_correlation ? std::array{-1 / scale.contrasts, 1.0} : std::array{from_scale(-HUGE_VAL, scale), HUGE_VAL});
  }
}

// Where the instruments cannot narrow rho, it still lies between -1 and 1. A slope is linear in rho and its margin is
// convex, so its intervals at those two ends span all the others.
void bound_slopes_by_range_of_rho(MethodRows& method) {
  const auto at = [&](double rho) {
    return reduced_form(method.sample, method.task.method.estimator, *method.partition, rho);
  };
  const std::array<Parametrization, 2> ends{at(-1), at(1)};
  for (std::size_t term = 0; term + 1 < method.sample.basis().columns(); ++term) {
    Estimate& row = method.rows[term];
    if (row.status != Status::ok) continue;
    const TermFunction itself = term_itself(term);
    const Estimate first = Inversion(method, ends[0], itself, term).tangent();
    const Estimate second = Inversion(method, ends[1], itself, term).tangent();
    const double width = row.upper - row.lower;
    row.lower = std::min({first.lower, second.lower, row.estimate});
    row.upper = std::max({first.upper, second.upper, row.estimate});
    const double stretch = (row.upper - row.lower) / width;
    method.stretches[term] *= stretch;
    row.se *= stretch;
    row.statistic /= stretch;
    const bool has_one_sign = first.estimate * second.estimate > 0 && first.estimate * row.estimate > 0;
    if (!std::isnan(row.p_value)) row.p_value = has_one_sign ? std::max(first.p_value, second.p_value) : 1;
  }
}

// The test is at a fiftieth of the interval's size, so that valid instruments lose next to no coverage by it. Those of
// the lag are bml's own, and their disagreement gets a warning.
bool instruments_contradict(const MethodRows& method, const Parametrization& estimates) {
  const std::size_t last = method.sample.basis().columns() - 1;
  if (method.sample.has(Feature::spatial_lag) || method.rows[last].status != Status::ok ||
      method.sample.basis().instrument_columns().size() == last + 1)
    return false;
  const TermFunction term = term_itself(last);
  const double inflation = std::max(1.0, Inversion(method, estimates, term, last).inflation());
  return estimates.p_value_of_instruments(inflation) < (1 - method.task.level) / 50;
}

void invert_with_instruments(MethodRows& method) {
  const IntervalTask& task = method.task;
  const Views views = views_of(
      method, [&](Partition partition) { return reduced_form(method.sample, task.method.estimator, partition); });
  const std::size_t k = method.sample.basis().columns();
  const std::size_t exogenous = k - method.sample.basis().endogenous_columns();
  const auto is_endogenous = [&](std::size_t term) { return term >= exogenous && term < k; };
  const auto function_of = [&](std::size_t row) {
    return row < task.terms.size() ? term_itself(row) : task.combinations[row - task.terms.size()];
  };
  if (instruments_contradict(method, views[0])) {
    for (std::size_t row = 0; row < method.rows.size(); ++row) {
      Estimate& own = method.rows[row];
      if (own.status == Status::ok && std::ranges::any_of(function_of(row).terms(), is_endogenous))
        own = {own.term, Status::empty, own.estimate, own.se};
    }
    return;
  }
  for (std::size_t term = exogenous; term < k; ++term) {
    const TermFunction itself = term_itself(term);
    // Instruments can be so weak that a refit finds no trace of them. That is then the reason to give.
    const bool has_failed = method.rows[term].status != Status::ok;
    if (has_failed && std::isinf(Inversion(method, views[0], itself, term).limits()[0]))
      make_unbounded(method, term, {-HUGE_VAL, HUGE_VAL});
    invert_row(method, views, itself, term);
  }
  const auto endogenous = std::span(method.rows).subspan(exogenous, k - exogenous);
  const bool is_unbounded = std::ranges::count(endogenous, Status::unbounded, &Estimate::status) > 0;
  const bool is_rho_open = method.sample.has(Feature::spatial_lag) && endogenous.size() == 1 &&
                           endogenous[0].lower < -1 && endogenous[0].upper > 1;
  if (is_rho_open) bound_slopes_by_range_of_rho(method);
  const std::size_t first = is_rho_open ? exogenous : 0;
  if (is_unbounded) return leave_unbounded(method, first);
  parallel_for(method.rows.size(), [&](std::size_t row) {
    if ((row >= first && row < exogenous) || row >= task.terms.size()) invert_row(method, views, function_of(row), row);
  });
}

}  // namespace

void invert_tests(MethodRows& method, const Matrix& covariance) {
  const IntervalTask& task = method.task;
  if (method.partition && method.sample.is_endogenous()) return invert_with_instruments(method);
  if (task.combinations.empty() || spec_of(method.interval).source == VarianceSource::codings) return;
  const auto on = [&](Partition partition) { return scaled_terms(method.sample, task.method.estimator, partition); };
  const Views views =
      method.partition ? views_of(method, on) : Views{scaled_terms(task.terms, task.fit.estimate, covariance)};
  parallel_for(task.combinations.size(), [&](std::size_t index) {
    invert_row(method, views, task.combinations[index], task.terms.size() + index);
  });
}

}  // namespace bml
