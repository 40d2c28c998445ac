#pragma once

#include "summary/study_summary.hpp"
#include "typeset/formats.hpp"

namespace bml {

// One measure of one term of a stored study, as scenarios by methods. By default it is the first slope's coverage.
// Refuses a measure or a term that the study lacks.
std::string measure_text(const Json& summary, std::string measure, std::string term, Format format);

}  // namespace bml
