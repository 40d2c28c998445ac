#include "effects/impact_sources.hpp"

#include <algorithm>

namespace bml {
namespace {

// Returns "x" for "lag(x)", and nothing for any other name, such as "lag(x):lag(z)".
std::optional<std::string> lagged_name(const std::string& name) {
  if (!name.starts_with("lag(") || !name.ends_with(')') || name.find("lag(", 1) != std::string::npos)
    return std::nullopt;
  int depth = 0;
  for (std::size_t at = 3; at + 1 < name.size(); ++at) {
    depth += name[at] == '(' ? 1 : name[at] == ')' ? -1 : 0;
    if (depth == 0) return std::nullopt;
  }
  return name.substr(4, name.size() - 5);
}

bool holds_lag(const std::string& name) {
  for (std::size_t at = name.find("lag("); at != std::string::npos; at = name.find("lag(", at + 1)) {
    if (at == 0 || std::string_view("(: +-*/^!").find(name[at - 1]) != std::string_view::npos) return true;
  }
  return false;
}

}  // namespace

ImpactSources impact_sources(const std::vector<std::string>& coefficients, bool has_spatial_lag) {
  ImpactSources found;
  for (std::ptrdiff_t term = 0; term + (has_spatial_lag ? 1 : 0) < std::ssize(coefficients); ++term) {
    const std::string& name = coefficients[term];
    const std::optional<std::string> inner = lagged_name(name);
    if (name == "(Intercept)") continue;
    if (!inner && holds_lag(name)) {
      found.passed_over.push_back(name);
      continue;
    }
    // A predictor with a reserved name is in backticks, but not within its lag.
    const auto is_it = [&](const ImpactSource& source) {
      const std::string& own = inner ? *inner : name;
      return source.term == own || source.term == "`" + own + "`" || "`" + source.term + "`" == own;
    };
    auto source = std::find_if(found.sources.begin(), found.sources.end(), is_it);
    if (source == found.sources.end()) source = found.sources.insert(source, {inner.value_or(name)});
    (inner ? source->lagged : source->own) = term;
  }
  if (!has_spatial_lag) std::erase_if(found.sources, [](const ImpactSource& source) { return !source.lagged; });
  return found;
}

std::vector<std::string> coefficient_names(const Frame& frame, const Options& options) {
  std::vector<std::string> names(frame.intercept ? 1 : 0, "(Intercept)");
  for (const Predictor& predictor : frame.predictors) names.push_back(predictor.name);
  if (options.spatial_lag) names.emplace_back("rho");
  return names;
}

}  // namespace bml
