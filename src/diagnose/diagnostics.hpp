#pragma once

#include <span>
#include <vector>

#include "bml/result.hpp"
#include "sample/sample.hpp"
#include "space/space.hpp"

// The diagnostics of a fit. Each has its own source file.
namespace bml {

// Gives the paper's alpha statistics for each predictor, at the pooled psi.
std::vector<Alphas> alpha_statistics(const Sample& sample);

// These give the correlation of the rows' residuals among a fixed sample of couples: by 1 to 6 steps in the graph, or
// at distance 0 and then in bins that widen by the root of 2. Without coordinates the second is empty.
std::vector<CorrelationBin> correlation_by_steps(const Space& space, std::span<const double> residuals);
std::vector<CorrelationBin> correlation_by_distance(const Space& space, std::span<const double> residuals);

// Gives R squared, the likelihood, Moran's I and the LM tests, which follow spdep's, also where there are islands. The
// tests need exogenous predictors, and those of a lag need equal weights. A discrete family has only glm's likelihood.
FitStatistics fit_statistics(const Sample& sample, const std::vector<MethodResult>& methods);

// These are empty without endogenous terms.
InstrumentChecks instrument_checks(const Sample& sample);
JointTest overidentification_test(const Sample& sample);

std::vector<FirstStage> first_stages(const Sample& sample);

// Gives Conley's intervals at each of InferenceOptions::cutoffs.
std::vector<ConleyRows> conley_by_cutoff(const Sample& sample);

// Both read the frame's values. The first needs the predictors as they were before any sweep.
UnitRoots unit_root_tests(const Sample& sample);
UnitRootTest unit_root_test_of_residuals(const Sample& sample);

// Warns of weak or clashing instruments, and of a rho that leaves no impacts.
void add_instrument_warnings(const Sample& sample, Result& result);

// Tests for each slope that the edges' differences alone give the same value as their sums alone. With instruments it
// compares `tuned` with two-stage least squares.
WithinBetween within_between(const Sample& sample);

}  // namespace bml
