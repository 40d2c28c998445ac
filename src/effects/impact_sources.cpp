#include "effects/impact_sources.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "family/family.hpp"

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

}  // namespace

std::vector<Spillover> spillovers_of(const Frame& frame, const Options& options, double linked_share) {
  if (spec_of(options.family).discrete) return {};
  std::vector<bool> is_followed(frame.predictors.size());
  for (const Spillover& spillover : frame.spillovers) {
    for (const Spillover::Part& part : spillover.parts) {
      if (part.predictor >= is_followed.size() || part.totals.empty())
        fail("the spillover {} must name predictors of the frame, each with a total.", spillover.name);
      is_followed[part.predictor] = true;
    }
  }
  std::vector<Spillover> all;
  for (std::size_t position = 0; position < frame.predictors.size(); ++position) {
    if (is_followed[position]) continue;
    const std::optional<std::string> inner = lagged_name(frame.predictors[position].name);
    const std::string name = inner.value_or(frame.predictors[position].name);
    // A predictor with a reserved name is in backticks, but not within its lag.
    auto found = std::ranges::find_if(all, [&](const Spillover& known) {
      return known.name == name || known.name == "`" + name + "`" || "`" + known.name + "`" == name;
    });
    if (found == all.end()) found = all.insert(found, {name});
    found->parts.push_back({position, inner ? 1U : 0U, 1, {inner ? linked_share : 1}});
  }
  all.insert(all.end(), frame.spillovers.begin(), frame.spillovers.end());
  std::erase_if(all, [&](const Spillover& spillover) {
    return std::ranges::none_of(spillover.parts,
                                [&](const Spillover::Part& part) { return options.spatial_lag || part.lags > 0; });
  });
  std::ranges::stable_sort(all, {}, [](const Spillover& spillover) {
    return std::ranges::min(spillover.parts, {}, &Spillover::Part::predictor).predictor;
  });
  return all;
}

std::vector<std::string> coefficient_names(const Frame& frame, const Options& options) {
  std::vector<std::string> names(frame.intercept && frame.regions.empty() ? 1 : 0, "(Intercept)");
  for (const Predictor& predictor : frame.predictors) names.push_back(predictor.name);
  if (options.spatial_lag) names.emplace_back("rho");
  return names;
}

}  // namespace bml
