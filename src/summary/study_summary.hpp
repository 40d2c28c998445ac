#pragma once

#include <functional>

#include "model/terms.hpp"
#include "scenarios/study_input.hpp"
#include "study/performance.hpp"
#include "study/work_queue.hpp"

namespace bml {

// The measures of one term of one method in one scenario, which counts from 1.
struct TargetPerformance {
  // Throws std::out_of_range for a name that it lacks.
  const Measure& measure(std::string_view name) const;

  std::size_t scenario;
  std::string estimator;
  std::string interval;
  std::string term;
  double truth;
  std::vector<Measure> measures;
  Term::Kind kind = Term::Kind::coefficient;
};

struct TermCorrelation {
  std::size_t scenario;
  std::string estimator;
  std::string first;
  std::string second;
  Measure correlation;
};

// The content of a study's summary.json. Its tables are lists of rows, from which the CSV files are written too. The
// two longest would take a kilobyte a row as JSON, so they become that only one row at a time.
struct StudySummary {
  using RowVisitor = std::function<void(const Json& row)>;

  // Goes through any table, by its name in summary.json.
  void each_row(const std::string& table, const RowVisitor& visit) const;
  // Hands the text of summary.json over in parts.
  void write(const std::function<void(std::string_view)>& add) const;

  // Holds everything but the correlations and the performance, with null for a missing number.
  Json document;
  std::vector<TermCorrelation> correlations;
  std::vector<TargetPerformance> performance;
};

StudySummary study_summary(const StudyConfig& config, const StudyInput& input,
                           const std::vector<ScenarioResults>& results);

// The performance in a stored summary.json. The measures' names point into the document.
std::vector<TargetPerformance> stored_performance(const Json& summary);

}  // namespace bml
