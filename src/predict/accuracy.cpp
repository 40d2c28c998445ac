#include "predict/accuracy.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace bml {
namespace {

double end_of_class(double distance) {
  if (distance == 0) return 0;
  // Rounding in a grid's distances must not split them between two classes.
  const double lowered = distance * (1 - 1e-9);
  const double decade = std::pow(10, std::floor(std::log10(lowered)));
  return (lowered <= 3 * decade ? 3 : 10) * decade;
}

AccuracyClass summarize_trials(std::span<const TrialOutcome> outcomes) {
  AccuracyClass own{.trials = outcomes.size()};
  const auto count = static_cast<double>(outcomes.size());
  for (const TrialOutcome& outcome : outcomes) {
    own.rmse += outcome.error * outcome.error / count;
    own.plain_rmse += outcome.plain_error * outcome.plain_error / count;
    own.coverage += outcome.is_covered / count;
    own.length += outcome.length / count;
  }
  own.rmse = std::sqrt(own.rmse);
  own.plain_rmse = std::sqrt(own.plain_rmse);
  return own;
}

}  // namespace

std::vector<AccuracyClass> accuracy_by_distance(std::vector<TrialOutcome> outcomes) {
  const AccuracyClass all = summarize_trials(outcomes);
  std::erase_if(outcomes, [](const TrialOutcome& outcome) { return std::isnan(outcome.distance); });
  std::ranges::stable_sort(outcomes, {}, &TrialOutcome::distance);
  // A class with fewer trials joins the next, and the last such class joins the one before.
  const std::size_t fewest = std::max<std::size_t>(20, outcomes.size() / 50);
  std::vector<AccuracyClass> classes;
  std::size_t first = 0;
  for (std::size_t end = 1; end <= outcomes.size(); ++end) {
    const double to = end_of_class(outcomes[end - 1].distance);
    if (end < outcomes.size() &&
        (end - first < fewest || outcomes.size() - end < fewest || end_of_class(outcomes[end].distance) == to))
      continue;
    AccuracyClass own = summarize_trials(std::span(outcomes).subspan(first, end - first));
    own.from = classes.empty() ? 0 : classes.back().to;
    own.to = to;
    classes.push_back(own);
    first = end;
  }
  classes.push_back(all);
  return classes;
}

}  // namespace bml
