#pragma once

#include "bml/frame.hpp"
#include "study/scenario.hpp"

namespace bml {

struct SimulatedData {
  Points points;
  std::vector<std::vector<double>> predictors;
  std::vector<double> response;
  // A point is a unit. The others go by cell, of which only these are present.
  std::size_t periods;
  std::vector<Row> cells;
  // Any further columns, each with its name.
  std::vector<std::pair<std::string, std::vector<double>>> labels{};
};

// The way from a study's workers to the user's code. Any thread may call, and waits for the answer.
class UserWork {
 public:
  UserWork() = default;
  UserWork(const UserWork&) = delete;
  UserWork& operator=(const UserWork&) = delete;
  virtual ~UserWork() = default;

  // What the scenario's user estimators make of the design's data. The graph is that of its rows.
  virtual std::vector<NamedResult> estimate(const Scenario& scenario, std::size_t number, const SimulatedData& data,
                                            const std::function<Graph()>& graph) = 0;
  // A whole replication on the generator's data.
  virtual Replication generate_and_analyze(const Scenario& scenario, std::size_t number) = 0;
};

// The built-in methods on a generator's data, with the names of their terms. Refuses data as a fit would.
Replication analyze_generated(const Scenario& scenario, const Frame& frame, const Graph& graph, const Options& options,
                              std::size_t number);

}  // namespace bml
