#pragma once

#include <vector>

#include "bml/options.hpp"
#include "config/json.hpp"
#include "typeset/text_table.hpp"

// A fit's tables, from its summary.
namespace bml {

// A row of results as its term, estimate, se, limits and p-value, and then its status unless that is ok.
TextTable::Row interval_cells(const Json& row);
// Every method as "estimate (se)", a few columns at a time. There are none for a single method.
std::vector<TextTable> comparison_tables(const Json& summary);
// One column an estimator. Its other intervals' standard errors go under each term, but for the default jackknife's.
TextTable estimators_table(const Json& summary);
// The headline's, with one row a predictor. It has none for a model without lags.
TextTable impacts_table(const Json& summary);
TextTable marginal_effects_table(const Json& summary);
TextTable fit_tests_table(const Json& summary);
// Moran's I and the Lagrange multiplier tests. It has no rows for a fit by bml 0.1.
TextTable spatial_tests_table(const Json& summary);
TextTable counts_table(const Json& summary);

// "knn, k = 6"; empty for a fit by bml 0.1.
std::string neighbors_text(const Json& summary);
// The method that stands for an estimator: with the headline's interval, or else its first. Empty if it has none.
std::string method_for(const Json& summary, const std::string& estimator);
// Whether the model has instruments, its own or those of a spatial lag.
// Finds the method that a user means by a method's or an estimator's name, or by none. Refuses one that the fit lacks.
std::string chosen_method(const Json& summary, const std::string& wanted, const std::string& fit_name);

bool is_gaussian(const Json& summary);
bool is_instrumented(const Json& summary);
std::size_t group_size_in(const Json& summary);
// Under Student's t the comparators stay Gaussian.
Family family_of(const Json& summary, const std::string& method);
// The method of `besag` or `pooled` whose sigma2 and psi are shown with a method of `tuned`. Otherwise empty.
std::string companion_of(const Json& summary, const std::string& method);
// The rows of the estimates, and then those of the combinations.
std::vector<const Json*> estimate_rows(const Json& summary);

// What `bml fit` prints.
std::vector<TextTable> fit_tables(const Json& summary);

}  // namespace bml
