#include "config/design_config.hpp"

#include <numeric>

#include "config/section.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/names.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

void read_layout(const Section& section, DesignConfig& config) {
  Layout& layout = config.design.layout;
  const auto type = section.require<std::string>("type", R"("lattice")");
  if (type == "lattice") {
    const bool is_square = !section.has("rows") && !section.has("columns");
    if (!is_square && section.has("side"))
      fail(R"(design.layout has both "side" and "rows" or "columns". Give one or the other.)");
    const auto rows = section.require<std::size_t>(is_square ? "side" : "rows", "50");
    const auto columns = section.require<std::size_t>(is_square ? "side" : "columns", "50");
    layout = {.type = Layout::Type::lattice, .size = rows * columns, .columns = columns};
  } else if (type == "pairs") {
    layout = {.type = Layout::Type::pairs, .size = 2 * section.require<std::size_t>("pairs", "100")};
  } else if (type == "file") {
    layout.type = Layout::Type::file;
    config.layout_file = read_data_config(section);
    // 0 stands for all rows, until the file is read.
    layout.size = section.has("n") ? section.require<std::size_t>("n", "2500") : 0;
    if (layout.size == 1) fail("design.layout.n is 1. It must be at least 2.");

    return;
  } else {
    layout = {.type = Layout::Type::uniform, .size = section.require<std::size_t>("n", "2500")};
  }
  if (type == "clustered") {
    layout.type = Layout::Type::clustered;
    layout.clusters = section.get<std::size_t>("clusters", 20);
    layout.cluster_sd = section.get("sd", 5.0);
  }
  if (layout.size < 2 || layout.size > limits::rows) {
    fail("design.layout has {}. It must have from 2 to {}.", counted(layout.size, "unit"), grouped(limits::rows));
  }
}

std::vector<Kernel::Part> read_kernel_parts(const Section& section, const std::vector<double>& ranges) {
  const auto shares = section.get("shares", std::vector<double>(ranges.size(), 1));
  if (ranges.empty() || shares.size() != ranges.size())
    fail("{} has {}, and {} {}. Give at least one range, and a share for each.", in_quotes(section.path_of("range")),
         counted(ranges.size(), "value"), in_quotes(section.path_of("shares")), shares.size());
  std::vector<Kernel::Part> parts;
  parts.reserve(ranges.size());
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (const double range : ranges) parts.push_back({shares[parts.size()] / total, range});
  return parts;
}

Kernel read_kernel(const Section& section) {
  const auto type = section.get<std::string>("kernel", "exponential");
  const Json range = section.require<Json>("range", "3");
  Kernel kernel{.nugget = section.get("nugget", 0.0)};
  if (range.is_array()) kernel.parts = read_kernel_parts(section, range.get<std::vector<double>>());
  kernel.range =
      range.is_array() ? std::ranges::max(kernel.parts, {}, &Kernel::Part::range).range : range.get<double>();
  if (type == "gaussian") kernel.type = Kernel::Type::gaussian;
  if (type == "matern") {
    kernel.type = Kernel::Type::matern;
    kernel.smoothness = section.get("smoothness", 1.5);
  }
  return kernel;
}

ProcessSettings read_process(const Section& section, const Layout& layout) {
  using Type = ProcessSettings::Type;
  const char* implied = section.has("lambda")  ? "sem"
                        : section.has("range") ? "field"
                        : section.has("psi")   ? "pairs"
                                               : "iid";
  const auto type = section.get<std::string>("process", implied);
  if (type == "sem") {
    return {.type = Type::sem,
            .variance = section.get("innovation_variance", 1.0),
            .dependence = section.require<double>("lambda", "0.5")};
  }
  ProcessSettings process{.variance = section.get("sigma2", 1.0)};
  if (type == "field") {
    process.type = Type::field;
    process.kernel = read_kernel(section);
  } else if (type == "pairs") {
    if (layout.type != Layout::Type::pairs) {
      fail(R"({} is "pairs", which needs the layout "pairs". On other layouts use "sem" or "field".)",
           in_quotes(section.path_of("process")));
    }
    process.type = Type::pairs;
    process.dependence = section.require<double>("psi", "0.5");
  }
  return process;
}

PredictorSettings read_predictor(const Section& section, std::size_t position, const Layout& layout) {
  PredictorSettings predictor;
  if (section.has("column")) {
    if (layout.type != Layout::Type::file)
      fail(R"({} needs the layout "file". Give a process instead.)", in_quotes(section.path_of("column")));
    predictor.column = section.find<std::string>("column");
  } else {
    predictor.process = read_process(section, layout);
  }
  const Json loadings = section.value("loadings", Json::object());
  for (const auto& [name, loading] : loadings.items()) {
    if (name == "errors") {
      predictor.share_of_errors = loading.get<double>();
      continue;
    }
    std::size_t earlier = 0;
    while (earlier < position && predictor_name(earlier) != name) ++earlier;
    if (earlier == position) {
      fail("{} names {}, which is neither \"errors\" nor a predictor before {}. Reorder the predictors.",
           in_quotes(section.path_of("loadings")), in_quotes(name), predictor_name(position));
    }
    predictor.loadings.resize(position);
    predictor.loadings[earlier] = loading.get<double>();
  }
  return predictor;
}

Innovations read_innovations(const Section& section, Family family) {
  const std::string usual(spec_of(family).simulation.innovations);
  const auto type = section.get<std::string>("type", section.has("df")      ? "student_t"
                                                     : !usual.empty()       ? usual
                                                     : section.has("sigma") ? "lognormal"
                                                                            : "normal");
  if (type == "student_t") return {Innovations::Type::student_t, section.require<double>("df", "5")};
  if (type == "lognormal") return {Innovations::Type::lognormal, section.get("sigma", 1.0)};
  return {};
}

void require_plain_errors(const Design& design) {
  const char* const key =
      design.rho != 0                  ? "rho"
      : design.heteroskedasticity != 0 ? "errors.heteroskedasticity"
      : design.regions.count > 0       ? "errors.regions"
      : design.outliers.share > 0      ? "errors.outliers"
      : !spec_of(design.family).simulation.takes_quantile && design.innovations.type != Innovations::Type::normal
          ? "errors.innovations"
          : nullptr;
  if (key != nullptr)
    fail(
        "design.{} does not go with design.family {}: y would not follow that family, and beta would be no true value. "
        "Remove one.",
        key, name(design.family));
}

// The predictors are the fit's, and have no effect, so the design is little more than its errors.
DesignConfig read_design_of_fit(const Section& section) {
  const Section layout = section.section("layout");
  layout.value("type");
  DesignConfig config{.layout_file = read_data_config(layout)};
  config.layout_file->panel = read_panel_columns(layout);
  Design& design = config.design;
  design.layout.type = Layout::Type::file;
  design.layout.is_fit = true;
  design.family = named<Family>(family_names, section.get_unrecorded<std::string>("family", "gaussian"));
  design.beta = section.get_unrecorded("beta", std::vector<double>{0});
  if (design.beta.size() != 1)
    fail(R"(on the layout "fit" all slopes are 0, and design.beta has only the intercept. Give one value.)");
  if (config.layout_file->panel) design.panel.persistence = section.section("panel").get("persistence", 0.0);
  const Section errors = section.section("errors");
  design.errors = read_process(errors, design.layout);
  if (design.errors.type == ProcessSettings::Type::sem)
    fail(R"(on the layout "fit", design.errors.process is "field" or "iid". Choose one.)");
  if (errors.has("regions"))
    design.regions = {0, errors.section("regions").get("sd", 1.0),
                      errors.section("regions").require<std::string>("column", R"("state")")};
  if (design.is_discrete()) return config;
  design.weighted_noise = errors.get_unrecorded("weighted_noise", 0.0);
  design.has_local_variance = errors.get_unrecorded("local_variance", false);
  return config;
}

}  // namespace

DesignConfig read_design(const Section& section) {
  if (section.section("layout").given("type") == "fit") return read_design_of_fit(section);
  DesignConfig config;
  Design& design = config.design;
  read_layout(section.section("layout"), config);

  const std::size_t count = section.has("predictors") ? section.given("predictors").size() : 1;
  if (count >= limits::model_columns)
    fail("design.predictors has {} items, and the limit is {}.", grouped(count), grouped(limits::model_columns - 1));
  section.record("predictors", Json::array());
  for (std::size_t position = 0; position < count; ++position) {
    design.predictors.push_back(read_predictor(section.section("predictors").item(position), position, design.layout));
    PredictorSettings& latest = design.predictors.back();
    for (std::size_t earlier = 0; earlier < latest.loadings.size(); ++earlier)
      latest.share_of_errors += latest.loadings[earlier] * design.predictors[earlier].share_of_errors;
  }

  design.intercept = section.get("intercept", true);
  std::vector<double> unit_slopes(count, 1);
  if (design.intercept) unit_slopes.insert(unit_slopes.begin(), 0);
  design.beta = section.get("beta", unit_slopes);
  if (design.beta.size() != unit_slopes.size()) {
    fail("design.beta has {}. It needs {}: {}one for each predictor.", counted(design.beta.size(), "value"),
         unit_slopes.size(), design.intercept ? "the intercept first, then " : "");
  }

  design.family = named<Family>(family_names, section.get_unrecorded<std::string>("family", "gaussian"));
  design.rho = section.get_unrecorded("rho", 0.0);
  if (section.has("panel")) {
    const Section panel = section.section("panel");
    design.panel = {panel.require<std::size_t>("periods", "5"), panel.get("persistence", 0.0),
                    panel.get("missing", 0.0), panel.get("unit_effects", 0.0)};
    if (design.layout.size * design.panel.periods > limits::rows)
      fail("design.panel gives {}, and the limit is {}.", counted(design.layout.size * design.panel.periods, "row"),
           grouped(limits::rows));
  }

  const Section errors = section.section("errors");
  design.errors = read_process(errors, design.layout);
  design.innovations = read_innovations(errors.section("innovations"), design.family);
  design.heteroskedasticity = errors.get("heteroskedasticity", 0.0);
  if (design.heteroskedasticity != 0 && count == 0)
    fail("design.errors.heteroskedasticity scales the errors by x1. Add a predictor.");
  if (errors.has("outliers")) {
    const Section outliers = errors.section("outliers");
    design.outliers = {outliers.require<double>("share", "0.05"), outliers.get("mean", 0.0), outliers.get("sd", 0.0)};
    if (design.outliers.mean == 0 && design.outliers.sd == 0)
      fail("design.errors.outliers shifts nothing. Give it a mean or an sd.");
  }
  if (errors.has("regions")) {
    const Section regions = errors.section("regions");
    design.regions = {regions.require<std::size_t>("count", "48"), regions.get("sd", 1.0)};
  }
  if (section.has("gaps")) {
    const Section gaps = section.section("gaps");
    design.gaps = {gaps.get("filtered", 0.0), gaps.get("y", 0.0), gaps.get("x1", 0.0)};
    if (design.gaps.filtered + design.gaps.response + design.gaps.predictor > 0.9)
      fail("design.gaps leaves out over 0.9 of the rows. Lower its shares.");
    if (design.gaps.predictor > 0 && count == 0) fail("design.gaps.x1 needs a predictor. Add one.");
  }
  if (design.is_discrete()) require_plain_errors(design);
  return config;
}

}  // namespace bml
