#include "core/progress.hpp"
#include "family/family.hpp"
#include "placebo/placebo_config.hpp"
#include "run/commands.hpp"
#include "run/stored_fit.hpp"
#include "scenarios/fitted_layout.hpp"

namespace bml {
namespace {

// The fit's data is let go before the study reads it again.
ConfigFile study_of_stored_fit(Call& call) {
  const Request& request = call.request();
  std::vector<std::string> moves;
  std::vector<std::string> of_study;
  for (const std::string& assignment : request.overrides)
    (moves_a_file(assignment) ? moves : of_study).push_back(assignment);
  StoredFit fit(call, moves, "A placebo");
  const FitInput& input = fit.data().input;
  require_placebo_support(features_of(input.options) + features_of(input.frame) + features_of(input.graph));
  if (input.frame.predictors.empty())
    fail("a placebo tries the intervals of slopes, and the fit has none. Add a predictor.");
  announce(call.progress(), "noise");
  const Json config =
      placebo_config(fit.data(), fit.summary(), fit.coefficients_by(fit.summary().at("headline")).values);
  call.note(noise_in_words(config, input.distance_unit));
  return {config.dump(), "", "", of_study};
}

}  // namespace

void run_placebo_command(Call& call) {
  const Request& request = call.request();
  if (request.fit_folder.empty() == (request.earlier == nullptr) || !request.config.empty() ||
      !request.config_file.empty())
    fail("a request for a placebo takes a fit_folder, or the earlier response of a fit, and no config.");
  run_study_of(call, [&] { return study_of_stored_fit(call); });
}

}  // namespace bml
