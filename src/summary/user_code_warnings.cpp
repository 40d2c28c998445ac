#include "summary/user_code_warnings.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "core/wording.hpp"
#include "study/named_results.hpp"

namespace bml {
namespace {

void warn_of_errors(const std::vector<ScenarioResults>& results, std::vector<Warning>& warnings) {
  std::set<std::string> seen;
  for (std::size_t scenario = 0; scenario < results.size(); ++scenario) {
    const std::vector<Replication>& replications = results[scenario].replications;
    for (std::size_t index = 0; index < replications.size(); ++index) {
      for (const NamedResult& failure : replications[index].named) {
        const std::string what =
            failure.status == Status::generator_error ? "Your generator failed"
            : failure.status == Status::estimator_error
                ? fmt::format("Your estimator {} failed", failure.method.substr(0, failure.method.find('/')))
                : "Your generator's data was refused";
        if (!seen.insert(what).second) continue;
        warnings.push_back(
            {"user_code_failed",
             fmt::format("{}, first in replication {} of scenario {}: {} The table errors has every message. To replay "
                         "one, simulate that replication.",
                         what, index + 1, scenario + 1, "\"" + printable(shortened(failure.message, 400)) + "\".")});
      }
    }
  }
}

void warn_of_truths(const std::vector<Scenario>& scenarios, const std::vector<ScenarioResults>& results,
                    std::vector<Warning>& warnings) {
  std::set<std::string> given;
  std::set<std::string> terms;
  // By estimator of the user's, or for all under a generator: whether any term has a true value.
  std::map<std::string, bool> has_truth;
  for (std::size_t index = 0; index < scenarios.size(); ++index) {
    for (const auto& truth : scenarios[index].given_truths) given.insert(truth.first);
    for (const Target& target : results[index].facts->targets) {
      terms.insert(target.term);
      if (scenarios[index].user.has_generator || !target.user_estimator.empty())
        has_truth[target.estimator()] |= !std::isnan(target.truth) || target.term == unknown_term;
    }
  }
  std::vector<std::string> unused;
  std::ranges::set_difference(given, terms, std::back_inserter(unused));
  std::erase(unused, "(Intercept)");
  if (!unused.empty() && !terms.contains(unknown_term)) {
    warnings.push_back(
        {"unused_truth", fmt::format("No method has a term for the true value of {}. Name it as one of {}.",
                                     listed(unused), listed(std::vector(terms.begin(), terms.end()), 12))});
  }
  std::vector<std::string> without;
  for (const auto& [estimator, has_one] : has_truth) {
    if (!has_one) without.push_back(estimator);
  }
  if (without.empty()) return;
  warnings.push_back({"no_truth", fmt::format("No term of {} has a true value, so bias and coverage are unknown. Give "
                                              "them by term as truth, or name the terms as the design does.",
                                              listed(without))});
}

}  // namespace

void add_user_code_warnings(const std::vector<Scenario>& scenarios, const std::vector<ScenarioResults>& results,
                            std::vector<Warning>& warnings) {
  warn_of_errors(results, warnings);
  warn_of_truths(scenarios, results, warnings);
}

}  // namespace bml
