#pragma once

#include <string>
#include <vector>

#include "config/json.hpp"
#include "typeset/formats.hpp"

// This is the regression table of `bml table`, which sets several fits side by side.
namespace bml {

// One column a model, from model_of() and choose_terms(). Stars mark p-values under 0.1, 0.05 and 0.01.
std::string models_text(const std::vector<Json>& models, Format format, bool stars);

}  // namespace bml
