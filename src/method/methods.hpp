#pragma once

#include "estimator/spec.hpp"
#include "interval/spec.hpp"

// A method is an estimator with an interval. This header needs no Eigen, so that configs and reports can include it.
namespace bml {

const IntervalSpec& spec_of(Interval interval);

inline bool uses_blocks(Method method) { return spec_of(method.interval).source == VarianceSource::blocks; }
inline bool uses_tiles(Method method) { return spec_of(method.interval).source == VarianceSource::tiles; }
bool uses_cutoff(const std::vector<Method>& methods);
IntervalSpec::Standing standing_of(Method method);

// A MethodResult::unit_root_weight above this gets a warning.
inline constexpr double most_unit_root_weight = 0.5;

// Says that the jackknife stands in for those of the methods that use tiles, and why.
std::string no_tiles_note(const std::vector<Method>& methods, std::string_view obstacle);

// Lists each estimator with each interval whose source of variance it supplies.
const std::vector<Method>& valid_methods();
std::vector<Method> default_methods(Family family);
std::vector<Method> default_border_methods();
// That is `glm` for a discrete family, and otherwise `ols`.
Estimator estimator_of_rows(Family family);
// Appends the headline that the options name, if their methods lack it.
void add_headline_to_methods(Options& options);
// Reads "estimator/interval", or refuses with the list of valid pairings.
Method parse_method(std::string_view text);

// A predictor cannot have one of these names without backticks, under the family and the methods of a run.
std::vector<std::string> reserved_names(const Options& options);

// Tells from its name whether a term is a coefficient, parameter or setting, for results read back from a file.
Term::Kind kind_of_term(std::string_view name, Family family);

// Refuses a combination that is no smooth function of these coefficients and of some estimator's other terms.
void check_combinations(const Options& options, const std::vector<std::string>& coefficients);
// Refuses a hypothesis that the coefficients cannot test.
void check_hypotheses(const Options& options, const Frame& frame, const std::vector<std::string>& coefficients);
// Counts the combinations whose terms the estimator has.
std::size_t combination_count(const Options& options, Estimator estimator);
// Refuses a combination whose terms none of the methods has.
void require_methods_for_combinations(const Options& options);

// Fits the estimator, and builds its intervals and joint tests. Without `has_tests`, there are no joint tests,
// and the p-values of inverted tests are not worked out, and must not be read.
MethodResult apply_method(const Sample& sample, Method method, std::vector<Warning>& warnings, bool has_tests = true);

}  // namespace bml
