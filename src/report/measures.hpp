#pragma once

#include <map>
#include <string>
#include <vector>

#include "summary/study_summary.hpp"
#include "typeset/first_seen.hpp"

namespace bml {

struct MeasuredValue {
  // Scenarios count from 1.
  std::size_t scenario;
  double value;
  double mcse;
  // These count the replications that the value rests on, and those that failed.
  double replications;
  double failed;
};

// One measure of a study's summary, by term and then by method. A value is missing where every replication failed;
// others that do not exist are left out.
class Measures {
 public:
  // With `by_estimator`, an estimator's first interval stands for all of them, under the estimator's name.
  Measures(std::span<const TargetPerformance> performance, const std::string& measure, bool by_estimator);

  // The first few slopes, the intercept, and the parameters of the errors.
  const std::vector<std::string>& terms() const { return terms_; }
  bool has(const std::string& term) const { return by_term_.contains(term); }
  bool is_coefficient(const std::string& term) const { return by_term_.at(term).is_coefficient; }
  bool leaves_out_terms() const { return terms_.size() < by_term_.size(); }

  const std::vector<std::string>& methods(const std::string& term) const { return by_term_.at(term).methods.items(); }
  // Gives a method's values for a term, in the order of the scenarios.
  const std::vector<MeasuredValue>& values(const std::string& term, std::size_t method) const {
    return by_term_.at(term).values.at(method);
  }

 private:
  struct TermValues {
    bool is_coefficient = true;
    FirstSeen<std::string> methods;
    std::vector<std::vector<MeasuredValue>> values;
  };

  std::vector<std::string> terms_;
  std::map<std::string, TermValues> by_term_;
};

}  // namespace bml
