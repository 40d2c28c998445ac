#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "bml/frame.hpp"
#include "bml/options.hpp"

// Names a model's coefficients and finds those with direct and indirect impacts. This header needs no Eigen.
namespace bml {

// Lists the coefficients in the order of estimation: any intercept, the predictors, and rho under a spatial lag.
std::vector<std::string> coefficient_names(const Frame& frame, const Options& options);

// A predictor that has impacts, with the positions of its own coefficient and of its lag's. One of them may be absent.
struct ImpactSource {
  std::string term;
  std::optional<std::ptrdiff_t> own{};
  std::optional<std::ptrdiff_t> lagged{};
};

struct ImpactSources {
  std::vector<ImpactSource> sources;
  // The coefficients that hold a lag in some other way, as lag(x):z does. No impact counts them.
  std::vector<std::string> passed_over;
};

// In a spatial lag model, where rho comes last, all slopes have impacts. Otherwise only those with a lag() term do.
ImpactSources impact_sources(const std::vector<std::string>& coefficients, bool has_spatial_lag);

}  // namespace bml
