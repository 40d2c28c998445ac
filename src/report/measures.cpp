#include "report/measures.hpp"

#include <algorithm>
#include <cmath>

namespace bml {

Measures::Measures(std::span<const TargetPerformance> performance, const std::string& measure, bool by_estimator) {
  for (const TargetPerformance& target : performance) {
    const Measure& found = target.measure(measure);
    const bool all_failed = found.used == 0 && found.failed != 0 && !std::isnan(target.truth);
    if (std::isnan(found.value) && !all_failed) continue;
    const auto [entry, is_new] = by_term_.try_emplace(target.term);
    if (is_new) terms_.push_back(entry->first);
    TermValues& term = entry->second;
    term.is_coefficient = target.kind == Term::Kind::coefficient;
    const std::size_t method =
        term.methods.place(by_estimator ? target.estimator : target.estimator + "/" + target.interval);
    term.values.resize(term.methods.size());
    std::vector<MeasuredValue>& values = term.values[method];
    if (values.empty() || values.back().scenario != target.scenario)
      values.push_back({target.scenario, found.value, found.mcse, static_cast<double>(found.used),
                        static_cast<double>(found.failed)});
  }
  const auto rank = [&](const std::string& term) { return !is_coefficient(term) ? 2 : term == "(Intercept)" ? 1 : 0; };
  std::stable_sort(terms_.begin(), terms_.end(),
                   [&](const std::string& a, const std::string& b) { return rank(a) < rank(b); });
  constexpr std::ptrdiff_t most_slopes = 8;
  const auto slopes =
      std::count_if(terms_.begin(), terms_.end(), [&](const std::string& term) { return rank(term) == 0; });
  if (slopes > most_slopes) terms_.erase(terms_.begin() + most_slopes, terms_.begin() + slopes);
}

}  // namespace bml
