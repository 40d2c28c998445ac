#pragma once

#include "bml/result.hpp"
#include "estimator/spec.hpp"

// The table of intervals, and the methods that follow from it. This header is light, so that configs and reports can
// read it.
namespace bml {

struct IntervalTask;
struct Intervals;
class TermFunction;
class Traces;

struct IntervalSpec {
  // How fit it is to be the headline, from best to worst.
  enum class Standing { sound, needs_independent_pairs, too_short };

  Intervals (*build)(const IntervalTask& task);
  Offer needs;
  Support support{};
  Standing standing = Standing::sound;
  // Whether it takes inference.bootstrap_draws.
  bool draws_blocks = false;
  // Given with every result that has it.
  std::optional<Warning> warning{};
};

// Each is defined in the file of its name, but the bootstraps share one, and `robust` and `conley` are in sandwich.cpp.
#define BML_DECLARE(name) IntervalSpec name##_interval();
BML_INTERVALS(BML_DECLARE)
#undef BML_DECLARE

const IntervalSpec& spec_of(Interval interval);

inline bool uses_blocks(Method method) { return spec_of(method.interval).needs == Offer::block_sums; }
inline bool uses_tiles(Method method) { return spec_of(method.interval).needs == Offer::tile_sums; }
bool uses_cutoff(const std::vector<Method>& methods);
IntervalSpec::Standing standing_of(Method method);

// Beyond it, MethodResult::unit_root_weight is warned of.
inline constexpr double most_unit_root_weight = 0.5;

// That the jackknife stands in for those of the methods that use tiles, and why.
Warning no_tiles_warning(const std::vector<Method>& methods, std::string_view obstacle);

// Each estimator with each interval whose need it meets.
const std::vector<Method>& valid_methods();
std::vector<Method> default_methods(Family family);
// Appends the headline that the options name, if their methods lack it.
void add_headline_to_methods(Options& options);
// Reads "estimator/interval", or refuses with the list of valid pairings.
Method parse_method(std::string_view text);

// The names that a predictor cannot have without backticks, under the family and the methods of a run.
std::vector<std::string> reserved_names(const Options& options);

// For results that are read back: what a family and its estimators mean by a term's name.
Term::Kind kind_of_term(std::string_view name, Family family);

// Refuses a combination that is no smooth function of these coefficients and of some estimator's other terms.
void check_combinations(const Options& options, const std::vector<std::string>& coefficients);
// How many of the combinations an estimator has the terms for; and the refusal of one that none of the methods has.
std::size_t combination_count(const Options& options, Estimator estimator);
void require_methods_for_combinations(const Options& options);

// Direct, indirect and total for each predictor that has impacts.
std::vector<TermFunction> impacts_of(Estimator estimator, const Options& options,
                                     const std::vector<std::string>& coefficients, const Traces& traces);

// An estimator with one of its intervals, and the joint tests that go with it.
MethodResult apply_method(const Sample& sample, Method method, std::vector<Warning>& warnings);

}  // namespace bml
