#pragma once

#include "config/json.hpp"
#include "page/page.hpp"
#include "summary/study_summary.hpp"

// These build a report from summary.json and plot_data.json alone. Its sections add up to under 2 MB.
namespace bml {

ReportFiles fit_page(const Json& summary, const Json& data);
ReportFiles study_page(const Json& summary, std::span<const TargetPerformance> performance, const Json& data);

// Builds a fit's or a study's report, whichever the stored summary describes.
inline ReportFiles report_of(const Json& summary, const Json& data) {
  return summary.at("kind") == "fit" ? fit_page(summary, data) : study_page(summary, stored_performance(summary), data);
}

}  // namespace bml
