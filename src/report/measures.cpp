#include "report/measures.hpp"

#include <algorithm>

#include "core/names.hpp"
#include "report/values.hpp"

namespace bml {

Measures::Measures(const Json& summary, const std::string& measure, bool by_estimator) {
  for (const Json& row : summary.at("performance")) {
    if (row.at("measure").get_ref<const std::string&>() != measure) continue;
    const bool all_failed = row.at("used") == 0 && row.at("failed") != 0 && !row.at("truth").is_null();
    if (row.at("value").is_null() && !all_failed) continue;
    const auto [entry, is_new] = by_term_.try_emplace(text_at(row, "term"));
    if (is_new) terms_.push_back(entry->first);
    TermValues& term = entry->second;
    const std::size_t method = term.methods.place(by_estimator ? text_at(row, "estimator") : method_of(row));
    term.values.resize(term.methods.size());
    std::vector<MeasuredValue>& values = term.values[method];
    if (values.empty() || values.back().scenario != count_at(row, "scenario"))
      values.push_back({count_at(row, "scenario"), number_at(row, "value"), number_at(row, "mcse"),
                        number_at(row, "used"), number_at(row, "failed")});
  }
  const auto rank = [](const std::string& term) { return is_parameter_name(term) ? 2 : term == "(Intercept)" ? 1 : 0; };
  std::stable_sort(terms_.begin(), terms_.end(),
                   [&](const std::string& a, const std::string& b) { return rank(a) < rank(b); });
  constexpr std::ptrdiff_t most_slopes = 8;
  const auto slopes =
      std::count_if(terms_.begin(), terms_.end(), [&](const std::string& term) { return rank(term) == 0; });
  if (slopes > most_slopes) terms_.erase(terms_.begin() + most_slopes, terms_.begin() + slopes);
}

}  // namespace bml
