#include "config/scenario_config.hpp"

#include <algorithm>

#include <fmt/ranges.h>

#include "config/keys.hpp"
#include "config/section.hpp"
#include "core/fail.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"
#include "family/family.hpp"

namespace bml {
namespace {

void read_formula(const Section& model, ScenarioConfig& config) {
  const Design& design = config.design.design;
  if (design.layout.is_fit) {
    // It is read with the data, as a fit's is.
    model.require<std::string>("formula", R"("price ~ rooms")");
    return;
  }
  std::vector<std::string> predictors;
  predictors.reserve(design.predictors.size());
  for (std::size_t position = 0; position < design.predictors.size(); ++position)
    predictors.push_back(predictor_name(position));
  std::vector<std::string> terms = predictors;
  if (!design.intercept || terms.empty()) terms.insert(terms.begin(), design.intercept ? "1" : "0");
  config.formula = parse_formula(model.get("formula", fmt::format("y ~ {}", fmt::join(terms, " + "))), predictors,
                                 model.has("weights") ? model.find<std::string>("weights") : std::nullopt);
  if (config.user.has_generator) return;

  const std::vector<std::string> used = config.formula.mentioned_columns();
  if (deparse(config.formula.response) != "y" || std::find(used.begin(), used.end(), "y") != used.end()) {
    fail("{} must have y alone on its left, and no y on its right: the true values describe that model.", formula_key);
  }
  for (const std::string& name : config.formula.label_columns()) {
    if (!config.design.layout_file && !design.has_label(name))
      fail(
          R"({} absorbs {}, which needs the layout "file". A panel may absorb unit and time, and a design with regions region.)",
          formula_key, in_quotes(name));
  }
  std::vector<Expression> absorbed = config.formula.computed_labels;
  for (const SlopeByGroup& slope : config.formula.absorbed_slopes) absorbed.push_back(slope.variable);
  for (const Expression& label : absorbed) {
    std::vector<std::string> names;
    collect_names(label, names);
    if (std::ranges::find_first_of(names, predictors) != names.end())
      fail(
          "{} absorbs {}, but absorbed effects cannot depend on the predictors that are drawn. Write it "
          "before the bar.",
          formula_key, deparse(label));
  }
  const std::vector<std::string> known = simulated_columns(design);
  for (const std::string& name : used) {
    if (!config.design.layout_file && std::find(known.begin(), known.end(), name) == known.end()) {
      fail("{} uses {}, which the design lacks. Its columns are {}.", formula_key, in_quotes(name), listed(known));
    }
  }
}

void take_label_columns(ScenarioConfig& config) {
  const auto require_column = [&](std::string_view key, const std::string& name) {
    if (!config.user.has_generator && !config.design.layout_file && !config.design.design.has_label(name))
      fail(
          R"({} names {}, which needs the layout "file". A panel has unit and time, and a design with regions region.)",
          key, in_quotes(name));
  };
  config.formula.clusters = config.analysis.clusters;
  for (const std::string& name : config.formula.clusters) require_column("inference.clusters", name);
  config.formula.border = config.analysis.border;
  if (config.formula.border) require_column("model.border", *config.formula.border);
}

Support support_of(StudyTest test) {
  if (test == StudyTest::residuals_i0 || test == StudyTest::residuals_i1)
    return {.takes = Features::all() - endogenous_features - Features{Feature::discrete_response}};
  const std::string_view instead = "Use slopes, slopes_adaptive or unit_root.";
  if (test == StudyTest::slopes || test == StudyTest::slopes_adaptive || test == StudyTest::unit_root) return {};
  const Feature lacking = test == StudyTest::psi_wald ? Feature::no_pair_likelihood : Feature::non_gaussian;
  return {.takes = Features::all() - Features{lacking}, .advice = {{lacking, instead}}};
}

void require_suits_layout(const NeighborConfig& neighbors, const Layout& layout, std::string_view key) {
  if ((neighbors.rule.type == NeighborRule::Type::pairs) != (layout.type == Layout::Type::pairs)) {
    fail(R"({}.type must be "pairs" on the layout "pairs", and only there. Leave the key out.)", key);
  }
  if (layout.type != Layout::Type::file && neighbors.rule.type == NeighborRule::Type::file)
    fail(R"({}.file needs the layout "file".)", key);
  if (layout.type != Layout::Type::file && neighbors.within)
    fail(R"({}.within names a column, which needs the layout "file".)", key);
}

UserParts read_user_parts(const Section& code) {
  code.get_unrecorded<std::string>("version", "");
  return {code.get_unrecorded("estimators", std::vector<std::string>()), code.get_unrecorded("generator", false)};
}

void require_distinct_estimators(const ScenarioConfig& config) {
  std::vector<std::string> taken;
  taken.reserve(config.analysis.options.methods.size() + config.user.estimators.size());
  for (const Method method : config.analysis.options.methods) taken.emplace_back(name(method.estimator));
  for (const std::string& estimator : config.user.estimators) {
    if (estimator.empty() || estimator.find('/') != std::string::npos)
      fail("your estimator is named {}. Give it a name, without a slash.", in_quotes(estimator));
    if (std::ranges::count(taken, estimator) > 0)
      fail("two estimators of the study are named {}. Rename yours.", in_quotes(estimator));
    taken.push_back(estimator);
  }
}

// A generator needs no design, but may read one. Only a beta that was given counts as true.
DesignConfig read_design_for_generator(const Json& document, const Path& directory, Json& resolved, Json& defaults) {
  Json completed{{"design", document.value("design", Json::object())}};
  const bool has_layout = completed["design"].contains("layout");
  if (!has_layout) completed["design"]["layout"] = {{"type", "uniform"}, {"n", 2}};
  DesignConfig config = read_design(Section(completed, resolved, directory, &defaults).section("design"));
  if (config.layout_file || config.design.layout.type == Layout::Type::pairs)
    fail(R"(a generator gives the locations itself, so the layout cannot be "file" or "pairs". Leave it out.)");
  if (!has_layout) resolved["design"].erase("layout");
  if (!completed["design"].contains("beta")) {
    resolved["design"].erase("beta");
    defaults["design"].erase("beta");
  }
  return config;
}

}  // namespace

std::vector<std::string> simulated_columns(const Design& design) {
  std::vector<std::string> names{"east", "north"};
  if (design.is_panel()) names.insert(names.end(), {"unit", "time"});
  if (design.regions.count > 0) names.emplace_back("region");
  for (std::size_t position = 0; position < design.predictors.size(); ++position)
    names.push_back(predictor_name(position));
  names.emplace_back("y");
  return names;
}

ScenarioConfig read_scenario_config(const Json& document, const Path& directory) {
  validate_keys(document, ConfigKind::study);
  ScenarioConfig config;
  Json defaults;
  const Section root(document, config.resolved, directory, &defaults);
  root.get("format_version", format_version);
  const Section design = root.section("design");
  config.user = read_user_parts(root.section("user_code"));
  config.design = config.user.has_generator ? read_design_for_generator(document, directory, config.resolved, defaults)
                                            : read_design(design);
  read_formula(root.section("model"), config);

  const Layout& layout = config.design.design.layout;
  const char* graph = layout.type == Layout::Type::lattice ? "rook"
                      : layout.type == Layout::Type::pairs ? "pairs"
                                                           : "knn";
  config.analysis = read_analysis(
      root,
      {.neighbors = graph, .codings = 100, .spatial_lag = design.has("rho"), .family = config.design.design.family});
  take_label_columns(config);
  if (!config.analysis.options.inference.cutoffs.empty())
    fail(R"(a study has one inference.cutoff at a time. Give the list under vary, as "inference.cutoff".)");
  if (layout.type == Layout::Type::pairs && std::holds_alternative<AutoSize>(config.analysis.options.codings.pairs)) {
    config.analysis.options.codings.pairs = Maximal{};
  }
  const bool may_have_columns = layout.type == Layout::Type::file || config.user.has_generator;
  if (!may_have_columns && config.analysis.block_column) fail(R"(inference.blocks.column needs the layout "file".)");
  if (layout.is_fit) {
    config.design_neighbors = config.analysis.neighbors;
    if (root.has("observed")) root.record("observed", root.given("observed"));
  } else if (design.has("neighbors")) {
    config.design_neighbors = read_neighbors(design.section("neighbors"), graph);
  } else {
    config.design_neighbors = config.analysis.neighbors;
    design.record("neighbors", config.resolved["neighbors"]);
    const Json of_neighbors = defaults["neighbors"];
    defaults["design"]["neighbors"] = of_neighbors;
  }
  if (!config.user.has_generator && !layout.is_fit) {
    require_suits_layout(config.analysis.neighbors, layout, "neighbors");
    require_suits_layout(config.design_neighbors, layout, "design.neighbors");
  }
  require_distinct_estimators(config);
  for (const char* key : {"truth", "parameters"}) {
    if (root.has(key)) root.record(key, root.given(key));
  }

  config.replications = root.get<std::size_t>("replications", 1000);
  for (const std::string& part : root.get("redraw", std::vector<std::string>{})) {
    (part == "layout"       ? config.redraw.layout
     : part == "predictors" ? config.redraw.predictors
                            : config.redraw.codings) = true;
  }
  if (config.redraw.layout && layout.type == Layout::Type::file && layout.size > 0)
    fail(
        R"(redraw has "layout", but a file's subset of design.layout.n rows is drawn once, from the seed. Leave "layout" out, or vary the seed.)");
  for (const std::string& name : root.get("tests", std::vector<std::string>{})) {
    const auto test = named<StudyTest>(study_test_names, name);
    if (std::find(config.tests.begin(), config.tests.end(), test) != config.tests.end())
      fail("tests names {} twice. Remove one.", name);
    if (config.analysis.border)
      fail("the test {} is of codings, which model.border does not draw. Use hypotheses.", name);
    require_support("the test " + name, support_of(test), features_of(config.analysis.options));
    config.tests.push_back(test);
  }
  config.defaults = json_line(defaults);
  return config;
}

}  // namespace bml
