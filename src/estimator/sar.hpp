#pragma once

#include "estimator/sem.hpp"
#include "sample/lag_variables.hpp"

// The comparators for y = rho W y + X beta + u, as spatialreg defines them. Each reports the coefficients with rho
// last, and the innovation variance. The basis has Wy as its only endogenous column, and no weights.
namespace bml {

struct SarData {
  const Frame& frame;
  const Basis& basis;
  const Space& rows;
  const LagVariables& variables;
};

// Maximum likelihood, with the information matrix. The probes estimate the one trace that the log-determinant does not
// give.
ModelFit fit_sar_ml(const SarData& data, const LogDeterminant& log_determinant, std::uint64_t seed);

// Two-stage least squares with the instruments X, WX and W^2 X.
ModelFit fit_sar_2sls(const SarData& data);

// Kelejian and Prucha's (1998) estimator, where u is a SEM. Its lambda follows, without a standard error.
ModelFit fit_sarar_gmm(const SarData& data);

// exp(alpha W) y = X beta + u, with the series cut after W^9. rho is 1 - exp(alpha), and alpha follows.
ModelFit fit_mess(const SarData& data);

}  // namespace bml
