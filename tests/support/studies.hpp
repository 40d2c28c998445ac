#pragma once

#include <string>

#include "scenarios/study_input.hpp"
#include "study/run.hpp"
#include "support/catch.hpp"

namespace bml::test {

// The scenarios of a study config's text, with paths relative to the repository.
std::vector<Scenario> scenarios_of(const std::string& config);

// Matches a share within four Monte Carlo standard errors.
inline auto happens_about(double share, double replications) {
  return WithinAbs(share, 4 * std::sqrt(share * (1 - share) / replications));
}

// A study, run in memory.
class FinishedStudy {
 public:
  explicit FinishedStudy(const std::string& config);

  // The row of performance.csv.
  const Json& measure(std::size_t scenario, const std::string& method, const std::string& term,
                      const std::string& name) const;
  double value(std::size_t scenario, const std::string& method, const std::string& term,
               const std::string& name) const {
    const Json& found = measure(scenario, method, term, name)["value"];
    return found.is_null() ? missing : found.get<double>();
  }

  std::vector<ScenarioResults> results;
  Json summary;
};

// Runs a study of configs/studies, with these changes merged into it.
FinishedStudy shortened_study(const std::string& name, const Json& changes);

}  // namespace bml::test
