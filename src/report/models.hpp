#pragma once

#include <string>
#include <vector>

#include "config/json.hpp"
#include "report/formats.hpp"

// Several fits side by side.
namespace bml {

// One method's part of a fit's summary. An empty method means the headline. Refuses one that the fit lacks.
Json model_of(const std::string& name, const Json& summary, std::string method);

// One column a model. Stars mark p-values under 0.1, 0.05 and 0.01.
std::string models_text(const std::vector<Json>& models, Format format, bool stars);

}  // namespace bml
