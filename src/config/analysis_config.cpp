#include "config/analysis_config.hpp"

#include <algorithm>

#include "analysis/option_checks.hpp"
#include "config/section.hpp"
#include "core/fail.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"
#include "family/family.hpp"
#include "method/methods.hpp"

namespace bml {
namespace {

CodingSize read_coding_size(const Section& codings) {
  if (codings.given("pairs").is_object()) return Share{codings.section("pairs").require<double>("share", "0.25")};
  const Json& pairs = codings.value("pairs", "auto");
  if (pairs.is_number()) return Exactly{pairs.get<std::size_t>()};
  return pairs == "auto" ? CodingSize{AutoSize{}} : Maximal{};
}

void read_codings(const Section& codings, const AnalysisDefaults& defaults, AnalysisConfig& config) {
  CodingOptions& options = config.options.codings;
  const auto scheme = codings.get<std::string>("scheme", codings.has("file") ? "file" : "random");
  options.scheme = named<Scheme>(scheme_names, scheme);
  if (options.scheme == Scheme::file) config.codings_file = codings.file("file", R"("pairs.csv")");
  options.count = codings.get("count", defaults.codings);
  options.pairs = read_coding_size(codings);
  options.group_size = codings.get_unrecorded("group_size", options.group_size);
  if (options.scheme == Scheme::cells) {
    options.cell_size = codings.require<double>("cell_size", "100");
    if (config.neighbors.min_distance || config.neighbors.within) {
      fail(
          R"(codings.scheme "cells" pairs any two rows of a hexagon, so it cannot heed neighbors.min_distance or .within. Use "random".)");
    }
  } else if (codings.given("buffer").is_object()) {
    options.buffer.distance = codings.section("buffer").require<double>("distance", "500");
  } else {
    // The user's own codings need no neighbors, so by default they are held to no buffer.
    options.buffer.steps = codings.get<std::size_t>("buffer", options.scheme == Scheme::file ? 0 : 1);
  }
}

// An estimator alone takes the interval that would lead, or else the first that it has.
Method headline_named(const std::string& text, bool has_own_blocks) {
  if (text.find('/') != std::string::npos) return parse_method(text);
  const Method leading{named<Estimator>(estimator_names, text),
                       has_own_blocks ? Interval::jackknife : Interval::adaptive};
  if (std::ranges::count(valid_methods(), leading) > 0) return leading;
  return *std::ranges::find(valid_methods(), leading.estimator, &Method::estimator);
}

// One text stands for a list of it.
std::vector<std::string> texts_in(const Json& given) {
  return given.is_array() ? given.get<std::vector<std::string>>() : std::vector{given.get<std::string>()};
}

void read_inference(const Section& inference, AnalysisConfig& config) {
  InferenceOptions& options = config.options.inference;
  options.level = inference.get("level", options.level);
  if (inference.given("blocks").is_object()) {
    config.block_column = inference.section("blocks").require<std::string>("column", R"("zone")");
  } else if (const Json& blocks = inference.value("blocks", "auto"); blocks.is_number()) {
    options.blocks = blocks.get<std::size_t>();
  }
  options.bootstrap_draws = inference.get("bootstrap_draws", options.bootstrap_draws);
  if (const Json tuning = inference.get_unrecorded<Json>("tuning", "auto"); tuning.is_number())
    options.tuning = tuning.get<double>();
  if (features_of(config.options).has(Feature::non_gaussian))
    options.refit = named<Refitting>(refitting_names, inference.get<std::string>("refit", "auto"));
  if (inference.has("headline")) {
    if (const auto headline = inference.require<std::string>("headline", R"("besag")"); headline != "auto")
      options.headline = headline_named(headline, options.blocks || config.block_column);
  }
  add_headline_to_methods(config.options);
  if (inference.has("clusters") ||
      std::ranges::count(config.options.methods, Interval::cluster, &Method::interval) > 0) {
    config.clusters = texts_in(inference.require<Json>("clusters", R"("state")"));
    if (config.clusters.empty() || config.clusters.size() > 2 ||
        (config.clusters.size() == 2 && config.clusters[0] == config.clusters[1]))
      fail("inference.clusters takes one column, or two different ones. Name those.");
  }
  if (uses_cutoff(config.options.methods)) {
    const Json cutoff = inference.require<Json>("cutoff", "10");
    if (cutoff.empty()) fail("inference.cutoff is an empty list. Give at least one distance.");
    options.cutoff = cutoff.front().get<double>();
    if (cutoff.is_array()) options.cutoffs = cutoff.get<std::vector<double>>();
    options.kernel = named<CutoffKernel>(cutoff_kernel_names, inference.get<std::string>("kernel", "uniform"));
  }
}

std::vector<Combination> read_combinations(const Section& root) {
  std::vector<Combination> combinations;
  const Json given = root.get_unrecorded("combinations", Json::object());
  for (const auto& [name, expression] : given.items()) combinations.push_back({name, expression.get<std::string>()});
  return combinations;
}

// Clusters and a cutoff each add the method that they are for.
std::vector<std::string> default_method_names(Family family, bool has_border, const Section& inference) {
  std::vector<std::string> names;
  for (const Method method : has_border ? default_border_methods() : default_methods(family))
    names.push_back(name(method));
  for (const auto& [key, interval] : {std::pair{"clusters", Interval::cluster}, {"cutoff", Interval::conley}}) {
    if (inference.has(key)) names.push_back(name(Method{estimator_of_rows(family), interval}));
  }
  return names;
}

}  // namespace

NeighborConfig read_neighbors(const Section& neighbors, const std::string& default_type) {
  using Type = NeighborRule::Type;
  const std::string implied = neighbors.has("file")     ? "file"
                              : neighbors.has("k")      ? "knn"
                              : neighbors.has("radius") ? "distance"
                                                        : default_type;
  const std::string type = neighbors.get("type", implied);
  NeighborConfig config;
  if (type == "knn") {
    config.rule = {.type = Type::knn, .k = neighbors.get("k", config.rule.k)};
  } else if (type == "distance") {
    config.rule = {.type = Type::distance, .radius = neighbors.require<double>("radius", "500")};
  } else if (type == "file") {
    config.rule.type = Type::file;
    config.file = neighbors.file("file", R"("weights.gal")");
    const Json id = neighbors.value("id");
    if (id == true)
      fail("{} is true. Give a column's name, or false for the rows' positions.", in_quotes(neighbors.path_of("id")));
    config.weights = {id.is_string() ? std::optional(id.get<std::string>()) : std::nullopt, id == false,
                      neighbors.find<std::string>("values").has_value()};
  } else {
    config.rule.type = type == "rook" ? Type::rook : type == "queen" ? Type::queen : Type::pairs;
  }
  if ((type == "rook" || type == "queen") && neighbors.has("snap")) {
    const Json& snap = neighbors.value("snap");
    config.joins_borders = snap != false;
    if (snap.is_number()) config.snap = snap;
  }
  if (neighbors.has("values")) {
    const auto values = neighbors.require<std::string>("values", R"("binary")");
    if (values == "file" && type != "file")
      fail(R"({} is "file", but the neighbors come from no file. Use "binary" or "inverse_distance".)",
           in_quotes(neighbors.path_of("values")));
    config.rule.values = values == "binary" ? LinkValues::binary
                         : values == "file" ? LinkValues::given
                                            : LinkValues::inverse_distance;
  }
  // Links of the other kinds always go both ways.
  if (type == "knn" || type == "file") config.rule.directed = neighbors.get_unrecorded("directed", false);
  config.weights.takes_values = config.rule.values == LinkValues::given;
  if (neighbors.has("directed")) config.weights.is_directed = config.rule.directed;
  if (neighbors.has("filtered")) config.keeps_filtered = neighbors.find<std::string>("filtered") == "keep";
  config.min_distance = neighbors.find<double>("min_distance");
  config.within = neighbors.find<std::string>("within");
  return config;
}

AnalysisConfig read_analysis(const Section& root, const AnalysisDefaults& defaults) {
  AnalysisConfig config{.neighbors = read_neighbors(root.section("neighbors"), defaults.neighbors)};
  const Section model = root.section("model");
  // A border design takes every pair across a border, and draws no codings.
  if (model.has("border")) config.border = model.find<std::string>("border");
  if (!config.border) read_codings(root.section("codings"), defaults, config);
  const std::string family(name(defaults.family));
  config.options.family =
      named<Family>(family_names, defaults.family == Options().family ? model.get_unrecorded("family", family)
                                                                      : model.get("family", family));
  if (spec_of(config.options.family).support.takes.has(Feature::fixed_df)) config.options.df = model.find<double>("df");
  const std::vector<std::string> names =
      default_method_names(config.options.family, config.border.has_value(), root.section("inference"));
  config.options.methods.clear();
  // The inference settings depend on the methods, and come before them in the resolved config.
  for (const std::string& text : root.has("methods") ? root.given("methods").get<std::vector<std::string>>() : names)
    config.options.methods.push_back(parse_method(text));
  check_methods(config.options.methods);
  read_inference(root.section("inference"), config);
  root.get("methods", names);
  config.options.combinations = read_combinations(root);
  const Json hypotheses = root.get_unrecorded("hypotheses", Json::object());
  for (const auto& [name, items] : hypotheses.items()) config.options.hypotheses.push_back({name, texts_in(items)});
  config.options.spatial_lag =
      defaults.spatial_lag ? model.get("spatial_lag", true) : model.get_unrecorded("spatial_lag", false);
  if (model.has("weights")) config.weights = model.find<std::string>("weights");
  require_methods_for_combinations(config.options);
  config.options.seed = root.get("seed", config.options.seed);
  return config;
}

Family family_in(const Json& stored) {
  const std::string family = stored.value("family", "gaussian");
  if (std::ranges::count(family_names, family) == 0)
    fail("the results have the family {}, which this version of bml lacks. Upgrade it.", in_quotes(family));
  return named<Family>(family_names, family);
}

}  // namespace bml
