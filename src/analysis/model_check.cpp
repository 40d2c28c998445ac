#include "analysis/model_check.hpp"

#include "analysis/option_checks.hpp"
#include "evidence/plan.hpp"
#include "model/basis.hpp"

namespace bml {

void check_model(const Frame& frame) {
  const Locations locations = in_row_order(frame.response.size());
  Basis(frame, locations).set_response(frame.response);
}

std::size_t check_codings(const Graph& graph, Options options, std::size_t columns) {
  options.codings.count = std::min(options.codings.count, codings_before_refusal);
  options.progress = {};
  check_options(options, graph.size(), graph.edge_count(), columns);
  require_coordinates_for(options, Space::of(graph).locations);
  const Plan plan(graph, std::move(options), columns);
  plan.pairing();
  return plan.blocks().count;
}

}  // namespace bml
