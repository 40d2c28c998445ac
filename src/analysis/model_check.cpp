#include "analysis/model_check.hpp"

#include "analysis/option_checks.hpp"
#include "method/methods.hpp"
#include "sample/regression.hpp"
#include "sample/stacked_frame.hpp"
#include "scales/scales.hpp"

namespace bml {

void check_model(const Frame& frame) {
  const Locations locations = in_row_order(frame.response.size());
  Basis(frame, locations).set_response(frame.response);
}

std::vector<std::string> check_model(const Frame& frame, const Graph& graph, const Options& options) {
  std::vector<std::string> names = coefficient_names(frame, options);
  check_options(options, graph, names.size());
  check_features(options, features_of(frame));
  has_scales(options, features_of(options) + features_of(graph) + features_of(frame));
  check_combinations(options, names);
  check_hypotheses(options, frame, names);
  if (frame.regions.empty()) {
    regression_of(Plan(graph, options, names.size()), frame);
  } else {
    const auto pairs = std::make_shared<BorderPairs>(graph, frame.regions);
    regression_of(plan_of_borders(graph, pairs, options, names.size()), stacked_frame(frame, *pairs));
  }
  return names;
}

std::size_t check_codings(const Graph& graph, Options options, std::size_t columns) {
  options.codings.count = std::min(options.codings.count, codings_before_refusal);
  options.progress = {};
  check_options(options, graph, columns);
  const Plan plan(graph, std::move(options), columns);
  plan.pairing();
  return plan.blocks().count;
}

}  // namespace bml
