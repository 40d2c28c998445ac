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
// Has a column per estimator. Other intervals' standard errors go under each term, except the default jackknife's.
TextTable estimators_table(const Json& summary);
// Shows the headline method's impacts, with a row per predictor. It has no rows for a model without lags.
TextTable impacts_table(const Json& summary);
TextTable marginal_effects_table(const Json& summary);
TextTable fit_tests_table(const Json& summary);
// Moran's I and the Lagrange multiplier tests. It has no rows for a fit by bml 0.1.
TextTable spatial_tests_table(const Json& summary);
TextTable counts_table(const Json& summary);

// Describes the neighbor rule, as in "knn, k = 6". It is empty for a fit by bml 0.1.
std::string neighbors_text(const Json& summary);
// Gives "state (48), year (17)" from the summary's `clusters`.
std::string clusters_text(const Json& clusters);
// The method that stands for an estimator: with the headline's interval, or else its first. Empty if it has none.
std::string method_for(const Json& summary, const std::string& estimator);
// Resolves a method's name, an estimator's name, or "" (the headline) to a method. Refuses one that the fit lacks.
std::string chosen_method(const Json& summary, const std::string& wanted, const std::string& fit_name);

bool is_gaussian(const Json& summary);
bool is_instrumented(const Json& summary);
std::size_t group_size_in(const Json& summary);
// Gives the family that a method fitted. Under Student's t the linear comparators, such as ols, stay Gaussian.
Family family_of(const Json& summary, const std::string& method);
// The method of `besag` or `pooled` whose sigma2 and psi are shown with a method of `tuned`. Otherwise empty.
std::string companion_of(const Json& summary, const std::string& method);
// The rows of the estimates, and then those of the combinations.
std::vector<const Json*> estimate_rows(const Json& summary);

// What `bml fit` prints.
std::vector<TextTable> fit_tables(const Json& summary);

}  // namespace bml
