#include "scenarios/study_input.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "analysis/option_checks.hpp"
#include "core/fail.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"
#include "diagnose/warnings.hpp"
#include "interval/bootstrap_tail.hpp"
#include "method/methods.hpp"
#include "partition/tiles.hpp"
#include "prepare/dataset_graph.hpp"
#include "prepare/fit_input.hpp"
#include "scenarios/fitted_layout.hpp"
#include "simulate/process.hpp"
#include "study/truth.hpp"

namespace bml {
namespace {

DataNeeds needs_of(const ScenarioConfig& config, Inputs& inputs) {
  DataNeeds needs = analysis_needs(config.analysis, inputs);
  add_graph_needs(needs, config.design_neighbors, inputs);
  needs.roles.add(config.formula);
  needs.subset_size = config.design.layout_file ? config.design.design.layout.size : 0;
  needs.subset_seed = needs.subset_size > 0 ? config.analysis.options.seed : 0;
  for (const std::string& name : config.formula.label_columns()) {
    if (!config.design.design.has_label(name)) needs.labels.push_back(name);
  }
  for (const PredictorSettings& predictor : config.design.design.predictors) {
    if (predictor.column) needs.values.push_back(*predictor.column);
    if (predictor.column) needs.roles.numbers.insert(*predictor.column);
  }
  const std::vector<std::string> simulated = simulated_columns(config.design.design);
  const auto is_simulated = [&](const std::string& name) {
    return std::find(simulated.begin(), simulated.end(), name) != simulated.end();
  };
  std::vector<std::string> strict = config.formula.strict_columns();
  for (const Expression& term : config.formula.lenient_variables()) {
    std::vector<std::string> names;
    collect_names(term, names);
    // Which rows are used cannot depend on what is drawn.
    std::any_of(names.begin(), names.end(), is_simulated) ? collect_names(term, strict)
                                                          : needs.lenient_terms.push_back(term);
  }
  std::copy_if(strict.begin(), strict.end(), std::back_inserter(needs.values), std::not_fn(is_simulated));
  return needs;
}

// Scenarios that read a file alike share one copy of it and of its graphs.
class StudyReader {
 public:
  explicit StudyReader(Inputs& inputs) : inputs_(inputs) {}

  Scenario read(const ScenarioConfig& config) {
    Scenario scenario = scenario_without_files(config);
    if (config.user.has_generator) {
      check_features(scenario.options, features_of(scenario.formula));
      return scenario;
    }
    if (config.design.design.layout.is_fit) {
      fitted_layout_of(config).complete(scenario);
      check_options(scenario.options, *scenario.neighbors.given, scenario.formula.terms.size() + 1);
      return scenario;
    }
    Source& source = source_of(config);
    if (source.layout)
      scenario.design.layout = {
          .type = Layout::Type::file, .size = source.layout->table.rows(), .given = source.layout};
    scenario.options = complete_options(config.analysis, source.dataset, inputs_);
    scenario.neighbors = neighbors_of(source, config.analysis.neighbors, config.resolved["neighbors"]);
    scenario.design.neighbors = neighbors_of(source, config.design_neighbors, config.resolved["design"]["neighbors"]);
    const std::size_t units = scenario.design.layout.size;
    check_options(scenario.options, units, 4 * units, scenario.formula.terms.size() + 1);
    check_features(scenario.options, features_of(scenario.formula));
    if (scenario.neighbors.given) {
      if (auto warning =
              few_locations_warning(Space::of(*scenario.neighbors.given).locations, scenario.options.inference))
        source.dataset.warnings.push_back(std::move(*warning));
    }
    return scenario;
  }

  // Returns each warning once, in an order that does not depend on the paths.
  std::vector<Warning> warnings() const {
    std::map<std::string, std::string> codes;
    for (const auto& entry : sources_) {
      for (const Warning& warning : entry.second.dataset.warnings) codes[warning.message] = warning.code;
    }
    std::vector<Warning> all;
    all.reserve(codes.size());
    for (const auto& [message, code] : codes) all.push_back({code, message});
    return all;
  }

  std::set<std::string> notes() const {
    std::set<std::string> all;
    for (const auto& entry : sources_) all.insert(entry.second.dataset.notes.begin(), entry.second.dataset.notes.end());
    return all;
  }

 private:
  struct Source {
    Dataset dataset;
    std::shared_ptr<const GivenLayout> layout;
    std::map<std::string, Graph> graphs;
  };

  const FittedLayout& fitted_layout_of(const ScenarioConfig& config) {
    const Json& settings = config.resolved;
    const Json key{settings["design"]["layout"],
                   settings["model"],
                   settings["neighbors"],
                   config.analysis.clusters,
                   config.analysis.block_column.value_or(""),
                   config.analysis.codings_file.string(),
                   config.design.design.regions.column};
    return fitted_layouts_.try_emplace(json_text(key), config, inputs_).first->second;
  }

  Source& source_of(const ScenarioConfig& config) {
    const DataNeeds needs = needs_of(config, inputs_);
    const bool has_codings_file = config.analysis.options.codings.scheme == Scheme::file;
    std::vector<std::string> terms;
    terms.reserve(needs.lenient_terms.size());
    for (const Expression& term : needs.lenient_terms) terms.push_back(deparse(term));
    const auto [entry, is_new] = sources_.try_emplace(json_text(
        {config.resolved["design"]["layout"], needs.values, needs.labels, terms, needs.joins_links, needs.link_ids,
         needs.optional_link_ids, needs.seeks_numberings, needs.rings, has_codings_file, needs.subset_seed}));
    Source& source = entry->second;
    if (is_new && config.design.layout_file) {
      source.dataset = read_dataset(*config.design.layout_file, needs, inputs_);
      if (!source.dataset.points)
        fail(
            R"("design.layout.coordinates" is missing, and {} has no geometry. Add it, as in "coordinates": ["east", "north"].)",
            source.dataset.table.source);
      source.layout = std::make_shared<GivenLayout>(
          GivenLayout{*source.dataset.points, source.dataset.table, source.dataset.ids.kept});
    } else if (is_new && has_codings_file) {
      std::vector<double>& numbers = source.dataset.ids.kept.numbers;
      numbers.resize(config.design.design.layout.size);
      std::iota(numbers.begin(), numbers.end(), 1);
    }
    return source;
  }

  LayoutNeighbors neighbors_of(Source& source, const NeighborConfig& config, const Json& settings) {
    LayoutNeighbors neighbors{config.rule, config.min_distance, {}, config.keeps_filtered.value_or(true)};
    if (!source.layout) return neighbors;
    const std::string key = json_text(settings);
    if (!source.graphs.contains(key)) source.graphs.emplace(key, dataset_graph(source.dataset, config, {}, inputs_));
    neighbors.given = source.graphs.at(key);
    return neighbors;
  }

  Inputs& inputs_;
  std::map<std::string, Source> sources_;
  std::map<std::string, FittedLayout> fitted_layouts_;
};

bool has_thin_bootstrap_tails(const Scenario& scenario) {
  const std::vector<Method>& methods = scenario.options.methods;
  const InferenceOptions& inference = scenario.options.inference;
  if (std::none_of(methods.begin(), methods.end(), [](Method method) { return spec_of(method.interval).draws_blocks; }))
    return false;
  const std::size_t blocks = checked_block_count(inference, scenario.design.layout.size);
  return normal_cdf(bootstrap_tail_quantile(blocks, inference.level)) * static_cast<double>(inference.bootstrap_draws) <
         least_tail_draws;
}

// Simulated layouts have a location for each unit.
std::optional<std::string> want_of_tiles(const Scenario& scenario) {
  const std::vector<Method>& methods = scenario.options.methods;
  if (std::none_of(methods.begin(), methods.end(), uses_tiles)) return std::nullopt;
  const std::string_view obstacle = scenario.neighbors.given
                                        ? obstacle_to_tiles(Space::of(*scenario.neighbors.given).units())
                                        : obstacle_to_tiles(scenario.design.layout.size);
  return obstacle.empty() ? std::nullopt : std::optional(no_tiles_note(methods, obstacle));
}

bool has_approximate_field(const Design& design) {
  const auto is_approximated = [&](const PredictorSettings& predictor) {
    return is_approximate(predictor.process, design.layout);
  };
  if (design.layout.is_fit)
    return is_approximate(
        design.errors, {.type = Layout::Type::file, .size = Space::of(design.layout.given->fit->graph).units().size()});
  return is_approximate(design.errors, design.layout) ||
         std::any_of(design.predictors.begin(), design.predictors.end(), is_approximated);
}

}  // namespace

Scenario scenario_without_files(const ScenarioConfig& config) {
  return {config.design.design, config.redraw,       {}, config.formula, config.analysis.options,
          config.tests,         config.replications, 1,  config.user};
}

void take_truths(const Json& settings, Scenario& scenario) {
  Truths truths = settings.value("truth", Truths());
  if (scenario.user.has_generator && settings.at("design").contains("beta"))
    truths.merge(effects_in_design(scenario.design));
  if (scenario.user.has_generator && settings.at("design").contains("rho")) truths.emplace("rho", scenario.design.rho);
  scenario.given_truths = std::move(truths);
}

void record_geographic(const StudyInput& input, Json& resolved) {
  const Json::json_pointer key("/design/layout/geographic");
  const auto used_by = [&](const Json& settings) { return settings.value(key, Json()); };
  const auto agrees = [&](const Json& settings) { return used_by(settings) == used_by(input.settings[0]); };
  if (resolved.contains(key) && std::ranges::all_of(input.settings, agrees)) resolved[key] = used_by(input.settings[0]);
}

StudyInput read_study_input(const StudyConfig& config, Inputs& inputs) {
  StudyReader reader(inputs);
  StudyInput input;
  std::vector<std::string> approximate;
  std::vector<std::string> thin_tailed;
  std::map<std::string, std::vector<std::string>> without_tiles;
  for (const ScenarioConfig& scenario : config.scenarios) {
    const std::size_t number = input.scenarios.size() + 1;
    try {
      input.scenarios.push_back(reader.read(scenario));
    } catch (const InputError& error) {
      fail("scenario {}: {}", number, error.what());
    }
    input.scenarios.back().number = number;
    input.defaults.push_back(scenario.defaults);
    take_truths(scenario.resolved, input.scenarios.back());
    // The remaining checks concern data that bml simulates itself.
    if (scenario.user.has_generator) continue;
    if (has_approximate_field(input.scenarios.back().design)) approximate.push_back(std::to_string(number));
    if (has_thin_bootstrap_tails(input.scenarios.back())) thin_tailed.push_back(std::to_string(number));
    if (const auto note = want_of_tiles(input.scenarios.back())) without_tiles[*note].push_back(std::to_string(number));
  }
  // A lent table has all its columns only once every scenario has been read.
  for (const ScenarioConfig& scenario : config.scenarios) {
    input.settings.push_back(with_files_replaced(scenario.resolved, [&](const std::string& path) {
      input.has_lent_links = input.has_lent_links || inputs.has_lent_links(path);
      return "xxh128:" + inputs.checksum_of(path);
    }));
    const auto& given = input.scenarios[input.settings.size() - 1].design.layout.given;
    if (given && scenario.design.layout_file && scenario.design.layout_file->coordinates)
      input.settings.back()["design"]["layout"]["geographic"] = given->points.geographic;
  }
  input.warnings = reader.warnings();
  input.notes = reader.notes();
  for (const auto& [message, numbers] : without_tiles)
    input.notes.insert(fmt::format("Scenario {}: {}", listed(numbers), message));
  if (!approximate.empty()) {
    input.notes.insert(
        fmt::format("Fields on more than {} irregular points are drawn by a Vecchia approximation with {} neighbors, "
                    "not exactly. Scenarios: {}.",
                    grouped(most_exact_field_points), vecchia_neighbors, listed(approximate, 30)));
  }
  if (!thin_tailed.empty()) {
    input.warnings.push_back(
        {"thin_bootstrap_tail", fmt::format("A bootstrap's tail holds under {} draws in scenario {}, so its limits are "
                                            "noisy. Raise inference.bootstrap_draws.",
                                            least_tail_draws, listed(thin_tailed, 30))});
  }
  return input;
}

}  // namespace bml
