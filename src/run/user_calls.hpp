#pragma once

#include "input/config_file.hpp"
#include "run/call.hpp"
#include "scenarios/study_input.hpp"
#include "study/user_work.hpp"

namespace bml {

// Writes the request's code into the config, where saved work can be compared with it. Refuses a config that names
// code which the request lacks.
void declare_user_code(const Request& request, ConfigFile& file);

// Adds the true values from the request's callback.
void add_user_truths(Call& call, const StudyConfig& config, StudyInput& input);

// The generator's data for a replication. Its exception passes through.
std::vector<ResultColumn> generated_data(Call& call, const StudyConfig& config, std::size_t scenario,
                                         std::size_t replication);

// Calls a study's generator and estimators, and turns their answers and their exceptions into results.
class UserCalls final : public UserWork {
 public:
  UserCalls(Call& call, const StudyConfig& config, Loans loans);

  std::vector<NamedResult> estimate(const Scenario& scenario, std::size_t number, const SimulatedData& data,
                                    const std::function<Graph()>& graph) override;
  Replication generate_and_analyze(const Scenario& scenario, std::size_t number) override;

 private:
  // On the caller's thread.
  std::vector<NamedResult> ask_estimators(const Scenario& scenario, std::size_t number, const DrawnData& data) const;

  Call& call_;
  const StudyConfig& config_;
  Loans loans_;
  // By scenario, as JSON.
  std::vector<std::string> settings_;
};

}  // namespace bml
