#include "support/studies.hpp"

#include "summary/study_summary.hpp"
#include "support/files.hpp"

namespace bml::test {

std::vector<Scenario> scenarios_of(const std::string& config) {
  Inputs inputs;
  return read_study_input(read_study_config(parse_json(config), source_path("")), inputs).scenarios;
}

FinishedStudy::FinishedStudy(const std::string& config) {
  Inputs inputs;
  const StudyConfig settings = read_study_config(parse_json(config), source_path(""));
  const StudyInput input = read_study_input(settings, inputs);
  results = empty_results(input.scenarios);
  LocalQueue queue(input.scenarios, results);
  run_study(input.scenarios, queue);
  std::string text;
  study_summary(settings, input, results).write([&](std::string_view part) { text += part; });
  summary = Json::parse(text);
}

const Json& FinishedStudy::measure(std::size_t scenario, const std::string& method, const std::string& term,
                                   const std::string& name) const {
  for (const Json& row : summary["performance"]) {
    const std::string row_method = row["estimator"].get<std::string>() + "/" + row["interval"].get<std::string>();
    if (row["scenario"] == scenario && row_method == method && row["term"] == term && row["measure"] == name)
      return row;
  }
  throw std::runtime_error("the study has no " + name + " of " + term + " by " + method);
}

FinishedStudy shortened_study(const std::string& name, const Json& changes) {
  Json config = parse_json(read_bytes(source_path("configs/studies/" + name + ".json")));
  config.merge_patch(changes);
  return FinishedStudy(config.dump());
}

}  // namespace bml::test
