#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "bml/frame.hpp"
#include "bml/options.hpp"

// A model's coefficients by name, and which of them have impacts. This header is light.
namespace bml {

// In order, as a basis will have them.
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

// Under a spatial lag, whose rho is the last coefficient, every slope; otherwise those whose lag is in the model.
ImpactSources impact_sources(const std::vector<std::string>& coefficients, bool has_spatial_lag);

}  // namespace bml
