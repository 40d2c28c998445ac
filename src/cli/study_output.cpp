#include "cli/study_output.hpp"

#include "core/progress.hpp"
#include "io/study_files.hpp"
#include "io/study_summary.hpp"
#include "report/study_report.hpp"

namespace bml {

void publish_study(Console& console, ResultFolder& folder, const Inputs& inputs, const StudyConfig& config,
                   const StudyInput& input, const std::vector<ScenarioResults>& results) {
  announce(console.progress(), "writing");
  const Json summary = study_summary(config, input, results);
  stage_study_files(folder, config.resolved, results, summary);
  folder.commit(console.record().finish(inputs));
  console.print(study_report(summary));
  for (const Json& message : summary["warnings"]) console.warn({{"", message}});
  console.note("Results are in " + shown(folder.path()));
}

}  // namespace bml
