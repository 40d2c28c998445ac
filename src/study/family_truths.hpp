#pragma once

#include "study/replication_setup.hpp"

namespace bml {

// The marginal effects at these coefficients, averaged over the predictors' draws if those are redrawn. They have no
// method.
std::vector<Target> true_marginal_effects(const Scenario& scenario, const ReplicationSetup& base,
                                          const std::vector<double>& coefficients);

// Student's t follows the bulk, which has no closed form. This is its pooled fit to up to 100 extra draws of the
// errors, stacked as the periods of a panel; missing if that fails.
Vector fit_to_stacked_draws(const Scenario& scenario, const ReplicationSetup& base);

}  // namespace bml
