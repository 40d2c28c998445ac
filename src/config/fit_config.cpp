#include "config/fit_config.hpp"

#include "config/keys.hpp"
#include "config/section.hpp"
#include "core/fail.hpp"

namespace bml {

FitConfig read_fit_config(const Json& document, const Path& directory) {
  validate_keys(document, ConfigKind::fit);
  FitConfig config;
  const Section root(document, config.resolved, directory);
  root.get("format_version", format_version);
  const bool has_pairs = root.section("codings").has("file");
  config.data = read_data_config(root.section("data"), has_pairs || root.section("neighbors").has("file"));
  config.data.panel = read_panel_columns(root.section("data"));
  config.formula = root.section("model").require<std::string>("formula", R"("y ~ x1 + x2")");

  const bool has_points = config.data.coordinates || config.data.geometry || may_have_layers(config.data.file);
  config.analysis = read_analysis(root, {.neighbors = has_pairs && !has_points ? "pairs" : "knn"});
  const NeighborRule::Type type = config.analysis.neighbors.rule.type;
  if (type == NeighborRule::Type::pairs && config.analysis.options.codings.scheme != Scheme::file) {
    fail(R"(neighbors.type "pairs" takes the links from codings.file. Use the scheme "file", or other neighbors.)");
  }

  config.analysis.options.exported_codings = root.section("export").get<std::size_t>("codings", 0);
  config.export_residuals = root.section("export").get("residuals", false);
  config.export_effects = root.section("export").get_unrecorded("effects", false);
  if (config.export_effects && config.analysis.border)
    fail(
        "model.border tells only the differences of effects across borders, so export.effects has no place. Remove "
        "it.");
  config.analysis.options.exports_influence = root.section("export").get_unrecorded("matrix", false);
  // Their rows are in step, and hosts find them in the data by the residuals.
  config.export_residuals = config.export_residuals || config.analysis.options.exports_influence;
  config.analysis.options.inference.unit_roots = root.section("inference").get_unrecorded("unit_roots", false);
  if (const Json scales = root.section("inference").get_unrecorded<Json>("scales", "auto"); scales.is_boolean())
    config.analysis.options.inference.scales = scales.get<bool>();
  config.analysis.options.exports_cells = root.section("export").get_unrecorded("cells", false);
  config.unused_keys = unused_keys(document, config.resolved);
  return config;
}

}  // namespace bml
