#include "predict/new_rows.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "formula/arguments.hpp"
#include "formula/bases.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

constexpr std::uint32_t unknown_label = ~std::uint32_t{0};

// Names the column, if any, on which two rows must agree to be neighbors.
std::optional<std::string> group_column(const FitConfig& config) {
  return config.data.panel ? config.data.panel->time : config.analysis.neighbors.within;
}

Dataset read_new_rows(const std::filesystem::path& file, const FittedData& fitted, Inputs& inputs) {
  const DataConfig& data = fitted.config.data;
  Formula formula = fitted.input.formula;
  formula.response = {};
  formula.instruments.clear();
  DataNeeds needs{.fewest_rows = 1,
                  .labels = formula.label_columns(),
                  .lenient_terms = formula.lenient_variables(),
                  .lessons = fitted.input.lessons,
                  .fitted = &fitted.dataset,
                  .joins_links = true,
                  .fallback_id = fitted.dataset.id_column};
  needs.values = formula.strict_columns();
  if (const auto column = group_column(fitted.config)) needs.labels.push_back(*column);
  if (data.panel) needs.labels.push_back(data.panel->unit);
  Dataset dataset = read_dataset({.file = file,
                                  .coordinates = data.coordinates,
                                  .geographic = data.geographic,
                                  .format = {.missing = data.format.missing},
                                  .geometry = may_have_layers(file) ? std::nullopt : data.geometry,
                                  .seeks_geometry = fitted.dataset.points && !data.coordinates},
                                 needs, inputs);
  if (fitted.dataset.points && (!dataset.points || dataset.points->geographic != fitted.dataset.points->geographic))
    fail("{} has no geometry of the kind that the fit's data has. Give a file with one, in the same reference system.",
         dataset.table.source);
  return dataset;
}

std::vector<Point3> points_in_space(const std::optional<Points>& points) {
  std::vector<Point3> found;
  for (std::size_t row = 0; points && row < points->east.size(); ++row) {
    const Point2 given{points->east[row], points->north[row]};
    found.push_back(points->geographic ? on_sphere(given) : Point3{given[0], given[1], 0});
  }
  return found;
}

// For each new row, looks up `of_fitted_row` at the first fitted row that has the same label.
std::vector<std::uint32_t> matched_by_label(const Table& fitted, const Table& table, const std::string& column,
                                            const std::vector<std::uint32_t>& of_fitted_row) {
  std::map<std::string, std::uint32_t> known;
  std::vector<bool> is_seen(*std::max_element(of_fitted_row.begin(), of_fitted_row.end()) + 1);
  for (std::size_t row = 0; row < fitted.rows(); ++row) {
    if (!is_seen[of_fitted_row[row]]) known.emplace(fitted.labels(column).text(row), of_fitted_row[row]);
    is_seen[of_fitted_row[row]] = true;
  }
  std::vector<std::uint32_t> matched;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto found = known.find(table.labels(column).text(row));
    matched.push_back(found == known.end() ? unknown_label : found->second);
  }
  return matched;
}

std::vector<std::uint32_t> by_fitted_row(const Space& rows, const std::vector<std::uint32_t>& by_slot) {
  return picked(by_slot, rows.locations.unit_of_row);
}

// Returns each fitted row's period or neighbors.within group. The result is empty if there are no groups.
std::vector<std::uint32_t> fitted_groups(const FittedData& fitted) {
  const Space& rows = Space::of(fitted.input.graph);
  if (fitted.config.data.panel) return by_fitted_row(rows, rows.panel->period_of_slot);
  const auto& within = fitted.config.analysis.neighbors.within;
  return within ? label_codes(fitted.dataset.table, *within) : std::vector<std::uint32_t>();
}

}  // namespace

NewRows::NewRows(const std::filesystem::path& file, const FittedData& fitted, Inputs& inputs)
    : fitted_(fitted),
      dataset_(read_new_rows(file, fitted, inputs)),
      places_(points_in_space(fitted.dataset.points), fitted_groups(fitted)),
      points_(points_in_space(dataset_.points)),
      groups_(dataset_.table.rows()) {
  points_.resize(dataset_.table.rows());
  if (const auto column = group_column(fitted.config))
    groups_ = matched_by_label(fitted.dataset.table, dataset_.table, *column, fitted_groups(fitted));
}

std::vector<Warning> NewRows::place_warnings() const {
  const Locations& locations = Space::of(fitted_.input.graph).units().locations;
  if (places_.size() == 0) return {};
  const double far = locations.straight_line(map_diagonal(locations) / 4);
  std::size_t outside = 0;
  std::size_t fitted = 0;
  for (std::size_t row = 0; row < points_.size(); ++row) {
    const std::vector<NearRows::Hit> nearest = places_.nearest(points_[row], groups_[row], 1);
    if (nearest.empty()) continue;
    outside += nearest[0].distance > far ? 1 : 0;
    if (nearest[0].distance > 0) continue;
    const auto is_itself = [&](NearRows::Hit hit) {
      return fitted_.config.data.panel || fitted_.dataset.ids.kept.text(hit.row) == dataset_.ids.kept.text(row);
    };
    fitted += std::ranges::any_of(places_.within(points_[row], groups_[row], 0), is_itself) ? 1 : 0;
  }
  std::vector<Warning> warnings;
  if (outside > 0) {
    warnings.push_back(
        {"outside_map", fmt::format("The fitted rows are over a quarter of the map away from {}, so the "
                                    "residuals and lags there say nothing. Check the coordinates and their unit.",
                                    counted(outside, "new row"))});
  }
  if (fitted > 0) {
    warnings.push_back(
        {"predicting_fitted_rows",
         fmt::format("The fit itself used {} of these, and their own responses now help to predict them. "
                     "To judge the predictions, fit without them; for fitted values, set export.residuals.",
                     grouped(fitted))});
  }
  return warnings;
}

std::vector<Warning> NewRows::range_warnings() const {
  std::vector<Warning> warnings;
  Lessons lessons = fitted_.input.lessons;
  const Scope fitted{
      .table = fitted_.dataset.table, .key = formula_key, .graph = &fitted_.input.graph, .lessons = &lessons};
  const Scope fresh{.table = dataset_.table,
                    .key = formula_key,
                    .lag = [&](const Expression& lagged) { return lag(evaluate_numbers(lagged, fitted)); },
                    .lessons = &lessons};
  const Formula& formula = fitted_.input.formula;
  std::set<std::size_t> in_terms;
  for (const Interaction& term : formula.terms) in_terms.insert(term.begin(), term.end());
  for (const std::size_t place : in_terms) {
    const Expression& variable = formula.variables[place];
    if (!is_basis(variable)) continue;
    const auto range = std::ranges::minmax(evaluate_numbers(subject_of(variable), fitted));
    const auto outside = std::ranges::count_if(evaluate_numbers(subject_of(variable), fresh),
                                               [&](double value) { return value < range.min || value > range.max; });
    if (outside == 0) continue;
    warnings.push_back(
        {"extrapolated_curve", fmt::format("{} was fitted from {:.4g} to {:.4g}, and is extended beyond that for {}. "
                                           "Do not rely on their predictions.",
                                           deparse(variable), range.min, range.max, counted(outside, "new row"))});
  }
  return warnings;
}

NewRows::Links NewRows::links_by_rule(std::size_t row) const {
  const NeighborConfig& config = fitted_.config.analysis.neighbors;
  const NeighborRule& rule = config.rule;
  const Space& rows = Space::of(fitted_.input.graph);
  const double least = config.min_distance ? rows.locations.straight_line(*config.min_distance) : -1;
  std::vector<NearRows::Hit> hits;
  if (rule.type == NeighborRule::Type::distance) {
    hits = places_.within(points_[row], groups_[row], rows.locations.straight_line(rule.radius));
    std::erase_if(hits, [&](NearRows::Hit hit) { return hit.distance <= least; });
  } else {
    const bool is_knn = rule.type == NeighborRule::Type::knn;
    const std::size_t count =
        is_knn ? rule.k : std::max<std::size_t>(1, (rows.neighbors.entries() + rows.size() / 2) / rows.size());
    const std::size_t too_near = least < 0 ? 0 : places_.within(points_[row], groups_[row], least).size();
    // A fitted row outside the new row's k nearest is still linked if the new row would be among its own k nearest.
    std::size_t rank = 0;
    for (const NearRows::Hit hit :
         places_.nearest(points_[row], groups_[row], too_near + (is_knn && !rule.directed ? 3 : 1) * count)) {
      if (rank++ < too_near) continue;
      if (rank <= too_near + count || hit.distance < places_.nearest_others(hit.row, count).back().distance)
        hits.push_back(hit);
    }
  }
  Links links;
  for (const NearRows::Hit hit : hits) {
    const bool is_by_distance = rule.values == LinkValues::inverse_distance;
    if (!is_by_distance || hit.distance > 0) links.emplace_back(hit.row, is_by_distance ? 1 / hit.distance : 1);
  }
  return links;
}

void NewRows::find_links() const {
  const Space& rows = Space::of(fitted_.input.graph);
  const auto& panel = fitted_.config.data.panel;
  const std::vector<std::uint32_t> units = panel ? matched_by_label(fitted_.dataset.table, dataset_.table, panel->unit,
                                                                    by_fitted_row(rows, rows.panel->unit_of_slot))
                                                 : std::vector<std::uint32_t>(dataset_.table.rows(), unknown_label);
  const NeighborRule::Type type = fitted_.config.analysis.neighbors.rule.type;
  has_guessed_links_ = type != NeighborRule::Type::knn && type != NeighborRule::Type::distance && places_.size() > 0 &&
                       std::count(units.begin(), units.end(), unknown_label) > 0;
  links_.resize(units.size());
  parallel_chunks(units.size(), 256, [&](Chunk chunk) {
    for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
      if (units[row] == unknown_label) {
        links_[row] = links_by_rule(row);
      } else if (groups_[row] != unknown_label) {
        rows.units().each_link(units[row], [&](Unit other, double value) {
          if (const auto slot = rows.panel->slot(other, groups_[row]); slot && value > 0)
            links_[row].emplace_back(rows.locations.row_of_unit[*slot], value);
        });
      }
    }
  });
}

std::vector<double> NewRows::lag(const std::vector<double>& fitted_values) const {
  if (links_.empty()) find_links();
  std::vector<double> means;
  means.reserve(links_.size());
  for (const Links& links : links_) {
    double sum = 0;
    double total = 0;
    for (const auto& [row, value] : links) {
      sum += value * fitted_values[row];
      total += value;
    }
    means.push_back(links.empty() ? 0 : sum / total);
  }
  return means;
}

}  // namespace bml
