#include "family/family.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "absorb/absorber.hpp"
#include "core/fail.hpp"

namespace bml {

const FamilySpec& spec_of(Family family) {
#define BML_ENTRY(name) name##_family(),
  static const std::array table{BML_FAMILIES(BML_ENTRY)};
#undef BML_ENTRY
  return table.at(static_cast<std::size_t>(family));
}

Features features_of(const Options& options) {
  return spec_of(options.family).features + Features::only_if(options.df.has_value(), Feature::fixed_df) +
         Features::only_if(options.spatial_lag, Feature::spatial_lag) +
         Features::only_if(options.codings.group_size > 2, Feature::larger_groups);
}

void require_support(Family family, Features model) {
  Support support = spec_of(family).support;
  // A family's own advice takes precedence over these.
  support.advice.insert(
      {{Feature::fixed_df, "That key fixes the nu of student_t. Remove it, or set model.family."},
       {Feature::spatial_lag, "No instrument gives rho under it. Add lag(x) terms, or use gaussian."},
       {Feature::absorbed_effects,
        "Taking out group means works only for least squares. Write them as factor() before the bar, or use gaussian."},
       {Feature::instruments, "Two-stage fits need least squares. Use gaussian."},
       {Feature::offset, "Subtract it from the response, as in I(y - z) ~ x."}});
  require_support(fmt::format("the family {}", name(family)), support, model - family_features);
}

void check_response(Family family, const Frame& frame) {
  const ResponseRule* rule = spec_of(family).response_rule();
  if (rule == nullptr) return;
  const std::vector<double>& y = frame.response;
  if (!frame.offset.empty() && (frame.offset.size() != y.size() ||
                                !std::ranges::all_of(frame.offset, [](double value) { return std::isfinite(value); })))
    fail("the offset must have one finite value for each of the {} rows.", y.size());
  if (const auto bad = std::ranges::find_if_not(y, rule->allows); bad != y.end()) {
    fail("the response is {} in row {}, counted from 0, which is out_of_range. Under {} it must be {}.", *bad,
         bad - y.begin(), name(family), rule->values);
  }
}

bool note_binary_response(const Frame& frame, Result& result) {
  if (!ones_of_dummy(unswept_response(frame))) return false;
  result.notes.emplace_back(
      R"(The response is only 0 or 1, so this is a linear probability model: its slopes are changes in probability, and its fitted values may leave 0 to 1. For a curve that stays within them, set model.family to "probit" or "logit".)");
  return true;
}

}  // namespace bml
