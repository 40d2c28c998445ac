#pragma once

#include "diagnose/table_hints.hpp"
#include "sample/sample.hpp"

// The warnings and notes of a fit. A warning asks the user to act, and a note does not. Those about the data, the
// family, the methods and the model each have their own source file.
namespace bml {

// The warnings that the data, the codings and the blocks call for, whatever the estimates are. There are no hints
// without a table.
void add_data_warnings(const Sample& sample, const TableHints* hints, bool is_adaptive, Result& result);

std::vector<Warning> dummy_warnings(const Frame& frame);

// The warning, if any, that the locations are too few for the blocks that the options ask for.
std::optional<Warning> few_locations_warning(const Locations& locations, const InferenceOptions& options);

// The status of a pooled fit that is separated, degenerate or not converged, and otherwise ok. The fits that start from
// it fail with it, and one warning speaks for them all.
Status family_failure(const Sample& sample);

// Reports how the family fared, and where another suits the response better. The residuals must be in the result.
void add_family_warnings(const Sample& sample, Result& result);

// These report what failed or is in doubt in the codings' fits, and in the methods' estimates, intervals and tests.
void add_coding_warnings(const Sample& sample, Result& result);
void add_method_warnings(const Sample& sample, Result& result);

// Names the rows that alone move a slope of the headline by more than the se that the other rows give it.
void add_influential_rows(const Sample& sample, const TableHints* hints, Result& result);

// Whether the headline's intervals rest on tiles and not on blocks.
bool has_adaptive_headline(const Result& result);

// Warns where the finished diagnostics speak against the model, or against the blocks.
void add_model_warnings(const Sample& sample, const TableHints* hints, Result& result);

}  // namespace bml
