#include "krige/calibration.hpp"

#include <cmath>

#include "math/distributions.hpp"
#include "math/numerics.hpp"
#include "math/statistics.hpp"

namespace bml {
namespace {

constexpr std::size_t most_classes = 6;
constexpr std::size_t rows_of_a_class = 400;

// Returns the value that a new error exceeds with the probability `tail`, given sorted errors that are worth `count`
// independent ones. Where they are too few to show it, their tail goes on as Student's t with 5 degrees of freedom.
double upper_limit(const std::vector<double>& sorted, double count, double tail) {
  if (tail >= 0.25) return sorted_quantile(sorted, 1 - tail);
  const double seen = std::min(0.25, std::max(tail, 3 / (count + 1)));
  // The k-th largest of m values is exceeded with the probability k / (m + 1).
  const double limit = sorted_quantile(sorted, std::min(1.0, 1 - (seen * (count + 1) - 0.5) / count));
  const double middle = sorted_quantile(sorted, 0.5);
  return middle + (limit - middle) * t_quantile(1 - tail, 5) / t_quantile(1 - seen, 5);
}

Forecast::Nodes means_of_slices(const std::vector<double>& sorted) {
  Forecast::Nodes nodes{};
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    const std::size_t first = node * sorted.size() / nodes.size();
    const std::size_t end = std::max(first + 1, (node + 1) * sorted.size() / nodes.size());
    nodes[node] = mean(std::span(sorted).subspan(first, end - first));
  }
  return nodes;
}

}  // namespace

Calibration::Calibration(std::span<const Trial> trials, double sill, double level) : sill_(sill) {
  std::vector<Trial> sorted(trials.begin(), trials.end());
  std::ranges::stable_sort(sorted, {}, [](const Trial& trial) { return trial.clues.gap; });
  gaps_ = {sorted[sorted.size() / 50].clues.gap, sorted[sorted.size() - 1 - sorted.size() / 50].clues.gap};
  fit_shares(sorted);
  const std::size_t count =
      gaps_[0] < gaps_[1] ? std::clamp<std::size_t>(distinct_rows(sorted) / rows_of_a_class, 1, most_classes) : 1;
  for (std::size_t index = 0; index < count; ++index) {
    const std::size_t first = index * sorted.size() / count;
    classes_.push_back(fit_class(std::span(sorted).subspan(first, (index + 1) * sorted.size() / count - first), level));
  }
}

std::array<double, 2> Calibration::blend_at(double gap) const {
  if (gap <= gaps_[0]) return {1, 0};
  if (gap > gaps_[1]) return {0, (sill_ - gap) / (sill_ - gaps_[1])};
  const double way = (gap - gaps_[0]) / (gaps_[1] - gaps_[0]);
  return {1 - way, way};
}

// Each share lies between 0 and 1, since free ones were unstable. They minimize the squared standardized errors.
void Calibration::fit_shares(std::span<const Trial> trials) {
  constexpr std::size_t names = KrigedVariables::count;
  Matrix gram = Matrix::Zero(2 * names, 2 * names);
  Vector moments = Vector::Zero(2 * names);
  Vector terms(2 * names);
  for (const Trial& trial : trials) {
    const std::array<double, 2> blend = blend_at(trial.clues.gap);
    for (std::size_t index = 0; index < 2 * names; ++index)
      terms[index] = blend[index / names] * trial.clues.corrections[index % names] / trial.clues.sd;
    gram.noalias() += terms * terms.transpose();
    moments += terms * (trial.plain_error / trial.clues.sd);
  }
  Vector shares = Vector::Zero(2 * names);
  for (int sweep = 0; sweep < 500; ++sweep) {
    for (Eigen::Index index = 0; index < shares.size(); ++index) {
      if (gram(index, index) == 0) continue;
      const double best = shares[index] + (moments[index] - gram.col(index).dot(shares)) / gram(index, index);
      shares[index] = std::clamp(best, 0.0, 1.0);
    }
  }
  for (std::size_t index = 0; index < 2 * names; ++index) shares_[index / names][index % names] = shares[index];
}

Calibration::ErrorClass Calibration::fit_class(std::span<const Trial> trials, double level) const {
  std::vector<double> errors;
  double usual_roughness = 0;
  for (const Trial& trial : trials) {
    errors.push_back((trial.plain_error - correction(trial.clues)) / trial.clues.sd);
    usual_roughness += trial.clues.roughness / static_cast<double>(trials.size());
  }
  // The share of the scale that follows the roughness maximizes a Laplace likelihood, in which outliers count little.
  const auto class_with = [&](double share) -> ErrorClass {
    return {trials[trials.size() / 2].clues.gap, 1 - share, usual_roughness > 0 ? share / usual_roughness : 0};
  };
  const auto deviance = [&](double share) {
    const ErrorClass candidate = class_with(share);
    double sizes = 0;
    double log_scales = 0;
    for (std::size_t index = 0; index < trials.size(); ++index) {
      const double scale = candidate.local_scale(trials[index].clues);
      sizes += std::abs(errors[index]) / scale;
      log_scales += std::log(scale);
    }
    return std::log(sizes + 1e-300) + log_scales / static_cast<double>(trials.size());
  };
  ErrorClass fitted = class_with(minimum_between(deviance, 0, 0.85));

  double squares = 0;
  for (std::size_t index = 0; index < trials.size(); ++index) {
    errors[index] /= fitted.local_scale(trials[index].clues);
    squares += errors[index] * errors[index];
  }
  std::ranges::sort(errors);
  const auto count = static_cast<double>(distinct_rows(trials));
  fitted.standard = {.se = std::sqrt(squares / static_cast<double>(errors.size())),
                     .above = upper_limit(errors, count, (1 - level) / 2),
                     .errors = means_of_slices(errors)};
  std::ranges::reverse(errors);
  for (double& error : errors) error = -error;
  fitted.standard.below = -upper_limit(errors, count, (1 - level) / 2);
  return fitted;
}

double Calibration::correction(const Clues& clues) const {
  const std::array<double, 2> blend = blend_at(clues.gap);
  double sum = 0;
  for (std::size_t name = 0; name < KrigedVariables::count; ++name)
    sum += (blend[0] * shares_[0][name] + blend[1] * shares_[1][name]) * clues.corrections[name];
  return sum;
}

Forecast Calibration::forecast(const Clues& clues) const {
  Forecast blended{.correction = correction(clues)};
  const auto add = [&](const ErrorClass& own, double weight) {
    const double scale = weight * clues.sd * own.local_scale(clues);
    blended.se += scale * own.standard.se;
    blended.below += scale * own.standard.below;
    blended.above += scale * own.standard.above;
    for (std::size_t node = 0; node < Forecast::node_count; ++node)
      blended.errors[node] += scale * own.standard.errors[node];
  };
  const auto next = std::ranges::upper_bound(classes_, clues.gap, {}, &ErrorClass::gap);
  if (next == classes_.begin() || next == classes_.end()) {
    add(next == classes_.begin() ? classes_.front() : classes_.back(), 1);
  } else {
    const double way = (clues.gap - next[-1].gap) / (next->gap - next[-1].gap);
    add(next[-1], 1 - way);
    add(*next, way);
  }
  return blended;
}

}  // namespace bml
