#include "core/names.hpp"

#include <fmt/format.h>

#include "bml/result.hpp"

namespace bml {
std::string_view name(Scheme scheme) { return scheme_names.at(static_cast<std::size_t>(scheme)); }
std::string_view name(Family family) { return family_names.at(static_cast<std::size_t>(family)); }
std::string_view name(Estimator estimator) { return estimator_names.at(static_cast<std::size_t>(estimator)); }
std::string_view name(Interval interval) { return interval_names.at(static_cast<std::size_t>(interval)); }
std::string name(Method method) { return fmt::format("{}/{}", name(method.estimator), name(method.interval)); }

std::string_view name(Status status) {
  constexpr auto names = std::to_array<std::string_view>({"ok",
                                                          "short",
                                                          "too_few_pairs",
                                                          "singular",
                                                          "boundary",
                                                          "perfect_fit",
                                                          "too_few_codings",
                                                          "lost_with_block",
                                                          "refit_failed",
                                                          "unusable_data",
                                                          "negative_variance",
                                                          "undefined",
                                                          "no_convergence",
                                                          "separated",
                                                          "degenerate",
                                                          "not_converged",
                                                          "out_of_range",
                                                          "estimator_error",
                                                          "generator_error",
                                                          "no_estimate",
                                                          "unbounded",
                                                          "empty",
                                                          "few_places",
                                                          "incomplete_map"});
  return names.at(static_cast<std::size_t>(status));
}

}  // namespace bml
