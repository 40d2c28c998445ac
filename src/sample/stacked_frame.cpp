#include "sample/stacked_frame.hpp"

#include "absorb/absorber.hpp"
#include "core/fail.hpp"
#include "core/wording.hpp"
#include "effects/impact_sources.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

template <class Value>
std::vector<Value> stacked_values(const std::vector<Value>& by_row, const BorderPairs& pairs, std::size_t rows) {
  if (!by_row.empty() && by_row.size() != rows)
    fail("a variable has {} values, but the graph has {}.", by_row.size(), counted(rows, "row"));
  return by_row.empty() ? by_row : picked(by_row, pairs.rows);
}

// Groups that are in no pair get no number.
std::vector<std::uint32_t> stacked_groups(const std::vector<std::uint32_t>& by_row, const BorderPairs& pairs,
                                          std::size_t rows) {
  std::vector<std::uint32_t> numbers(pairs.rows.size());
  refine_groups(numbers, stacked_values(by_row, pairs, rows));
  return numbers;
}

bool is_zero(const std::vector<double>& values) {
  return std::ranges::all_of(values, [](double value) { return value == 0; });
}

}  // namespace

Frame stacked_frame(const Frame& frame, const BorderPairs& pairs) {
  if (frame.predictors.empty())
    fail("model.border compares predictors across borders, and the formula has none. Add one.");
  if (!spillovers_of(frame, {}).empty())
    fail(
        "model.border takes no lag() terms, since their impacts reach beyond the pairs. Add the lag to the data as a "
        "column.");
  const std::size_t rows = frame.regions.size();
  Frame stacked{.response = stacked_values(frame.response, pairs, rows),
                .intercept = false,
                .absorbed_groups = {std::vector<std::uint32_t>(pairs.rows.size())},
                .weights = stacked_values(frame.weights, pairs, rows),
                .regions = picked(frame.regions, pairs.rows)};
  for (std::size_t row = 0; row < pairs.rows.size(); ++row) stacked.absorbed_groups[0][row] = row / 2;
  for (const std::vector<std::uint32_t>& groups : frame.absorbed_groups)
    stacked.absorbed_groups.push_back(stacked_groups(groups, pairs, rows));
  for (const VaryingSlope& slope : frame.absorbed_slopes)
    stacked.absorbed_slopes.push_back(
        {stacked_groups(slope.groups, pairs, rows), stacked_values(slope.values, pairs, rows)});
  for (const Clustering& clustering : frame.clusterings)
    stacked.clusterings.push_back({clustering.name, stacked_groups(clustering.clusters, pairs, rows)});
  for (const Predictor& predictor : frame.predictors)
    stacked.predictors.push_back({predictor.name, stacked_values(predictor.values, pairs, rows), predictor.group});

  const Absorber absorber(stacked);
  stacked.absorbed_effects = absorber.parameters();
  const std::string_view or_effects = frame.absorbed_groups.empty() ? "" : ", beyond what the absorbed effects explain";
  const auto sweep = [&](std::vector<double>& values, const std::string& name, bool may_vanish,
                         std::string_view advice) {
    if (std::ranges::min(values) == std::ranges::max(values)) std::ranges::fill(values, 0);
    absorber.sweep_or_clear(values, name);
    if (!may_vanish && is_zero(values))
      fail("model.border: {} never differs across a border{}, in {}. {}", name, or_effects,
           counted(pairs.links.size(), "pair"), advice);
  };
  parallel_for(stacked.predictors.size(), [&](std::size_t column) {
    Predictor& predictor = stacked.predictors[column];
    predictor.may_be_dropped = frame.predictors[column].may_be_dropped;
    sweep(predictor.values, in_quotes(predictor.name), predictor.may_be_dropped, "Drop the term.");
  });
  if (pairs.size() <= stacked.predictors.size())
    fail("model.border gives {} for {}. Link more neighbors across the borders, or drop terms.",
         counted(pairs.size(), "pair"), counted(stacked.predictors.size(), "coefficient"));
  if (!stacked.response.empty()) sweep(stacked.response, "the response", false, "Choose one that does.");
  return stacked;
}

std::vector<DroppedPredictor> drop_aliased_across_borders(Frame& frame, const BorderPairs& pairs) {
  if (std::ranges::none_of(frame.predictors, &Predictor::may_be_dropped)) return {};
  Frame stacked = stacked_frame(frame, pairs);
  if (std::ranges::all_of(stacked.predictors, is_zero, &Predictor::values))
    fail("model.border: {} never differs across a border, nor does any other term. Add one that does.",
         in_quotes(frame.predictors[0].name));
  std::vector<DroppedPredictor> dropped = drop_aliased_predictors(stacked);
  std::erase_if(frame.predictors, [&](const Predictor& one) {
    return std::ranges::count(stacked.predictors, one.name, &Predictor::name) == 0;
  });
  return dropped;
}

Plan plan_of_borders(const Graph& graph, std::shared_ptr<const BorderPairs> pairs, Options options,
                     std::size_t columns) {
  if (std::vector<std::uint32_t>& labels = options.inference.block_labels; !labels.empty()) {
    const Space& rows = Space::of(graph);
    const auto label_of = [&](Unit row) {
      return labels[rows.panel
                        ? rows.units().locations.row_of_unit[rows.panel->unit_of_slot[rows.locations.unit_of_row[row]]]
                        : row];
    };
    // A pair that joins two blocks goes to the first.
    std::vector<std::uint32_t> of_pairs(pairs->rows.size());
    for (std::size_t row = 0; row < of_pairs.size(); ++row)
      of_pairs[row] = std::min(label_of(pairs->rows[row]), label_of(pairs->rows[row ^ 1U]));
    if (std::ranges::min(of_pairs) == std::ranges::max(of_pairs))
      fail("inference.blocks puts all pairs across borders into one block. Give narrower blocks, or leave them out.");
    labels = std::move(of_pairs);
  }
  const Graph stacked = pairs->stacked;
  return {stacked, std::move(options), columns, std::move(pairs)};
}

}  // namespace bml
