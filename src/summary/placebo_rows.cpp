#include "summary/placebo_rows.hpp"

#include <cmath>

namespace bml {
namespace {

// As Conley and Kelly (2025) do, it ranks the real t statistic among the placebos'. The real one counts as a draw, so
// that the test keeps its level with few.
double placebo_p_value(double statistic, const std::vector<Outcome>& outcomes) {
  double draws = 0;
  double beyond = 0;
  for (const Outcome& outcome : outcomes) {
    const double own = std::abs(outcome.estimate / outcome.se);
    draws += std::isnan(own) ? 0 : 1;
    beyond += own >= std::abs(statistic) ? 1 : 0;
  }
  return draws == 0 || std::isnan(statistic) ? missing : (1 + beyond) / (1 + draws);
}

}  // namespace

Json placebo_rows(const Json& settings, const ScenarioResults& results,
                  std::span<const TargetPerformance> performance) {
  const Json observed = settings.value("observed", Json::object());
  Json rows = Json::array();
  for (std::size_t position = 0; position < performance.size(); ++position) {
    const TargetPerformance& target = performance[position];
    if (target.kind != Term::Kind::coefficient || target.truth != 0 || target.term == "(Intercept)" ||
        target.term.starts_with("marginal("))
      continue;
    const Json real =
        observed.value(target.estimator + "/" + target.interval, Json::object()).value(target.term, Json::object());
    const double estimate = number_in(real.value("estimate", Json()));
    const double se = number_in(real.value("se", Json()));
    const Measure& rejection = target.measure("rejection");
    rows.push_back({{"scenario", target.scenario},
                    {"estimator", target.estimator},
                    {"interval", target.interval},
                    {"term", target.term},
                    {"false_rejections", rejection.value},
                    {"mcse", rejection.mcse},
                    {"length", target.measure("width").value},
                    {"estimate", estimate},
                    {"se", se},
                    {"p_value", placebo_p_value(estimate / se, results.outcomes(position))},
                    {"used", rejection.used},
                    {"failed", rejection.failed}});
  }
  return rows;
}

}  // namespace bml
