#pragma once

#include "config/json.hpp"
#include "page/page.hpp"
#include "summary/study_summary.hpp"

// These build a report from summary.json and plot_data.json alone. Its sections add up to under 2 MB.
namespace bml {

// With `lists_charts` there is also the file charts.json, from which R and Python draw plots that users can edit.
ReportFiles fit_page(const Json& summary, const Json& data, bool lists_charts = false);
ReportFiles study_page(const Json& summary, std::span<const TargetPerformance> performance, const Json& data,
                       bool lists_charts = false);

// Builds a fit's or a study's report, whichever the stored summary describes.
inline ReportFiles report_of(const Json& summary, const Json& data, bool lists_charts = false) {
  return summary.at("kind") == "fit" ? fit_page(summary, data, lists_charts)
                                     : study_page(summary, stored_performance(summary), data, lists_charts);
}

}  // namespace bml
