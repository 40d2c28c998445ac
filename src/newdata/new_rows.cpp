#include "newdata/new_rows.hpp"

#include <cmath>
#include <numeric>
#include <unordered_map>

#include "absorb/carried_effects.hpp"
#include "core/wording.hpp"
#include "newdata/conforming.hpp"
#include "read/data_source.hpp"
#include "read/table_reader.hpp"
#include "screen/missing_codes.hpp"
#include "screen/nonresponse.hpp"
#include "screen/stray_places.hpp"

namespace bml {
namespace {

// The columns in which a row must have a value, and then those that it may lack, as that of is.na(x).
struct NeededColumns {
  std::vector<ColumnUse> required;
  std::vector<ColumnUse> all;
};

NeededColumns needed_columns(const FittedData& fitted, bool is_for_trend) {
  Formula formula = fitted.input.formula;
  formula.response = {};
  formula.instruments.clear();
  formula.clusters.clear();
  if (is_for_trend) formula.weights.reset();
  NeededColumns needed;
  for (const std::string& name : formula.strict_columns()) needed.required.push_back({name});
  for (const std::string& name : formula.label_columns()) needed.required.push_back({name, true});
  if (const auto column = fitted.group_column(); column && (!is_for_trend || fitted.has_lags()))
    needed.required.push_back({*column, true});
  if (const auto& panel = fitted.config.data.panel; panel && fitted.has_lags())
    needed.required.push_back({panel->unit, true});
  needed.all = needed.required;
  std::vector<std::string> names;
  for (const Expression& term : formula.lenient_variables()) collect_names(term, names);
  for (const std::string& name : names) needed.all.push_back({name});
  return needed;
}

DataSource open_like_fitted(DataConfig& given, const FittedData& fitted, const LayerRequest& request, Inputs& inputs) {
  const DataConfig& data = fitted.config.data;
  given.geographic = data.geographic;
  if (!given.format.missing) given.format.missing = data.format.missing;
  if (const std::optional<char> decimal = fitted.dataset.table.decimal)
    given.format.like = {.delimiter = fitted.dataset.reading.delimiter, .decimal = *decimal};
  if (given.format.encoding || !data.format.encoding) return open_data(given, request, inputs);
  // Text in another encoding is hardly ever valid UTF-8 as well.
  try {
    given.format.encoding = "UTF-8";
    return open_data(given, request, inputs);
  } catch (const InputError&) {
    given.format.encoding = data.format.encoding;
    return open_data(given, request, inputs);
  }
}

std::vector<double> one_after_the_other(std::vector<double> first, const std::vector<double>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

void blank_far_codes(Table::Entry& entry, const Dataset& fitted, std::vector<Warning>& warnings) {
  const std::vector<double>& known = fitted.table.values(entry.name).numbers;
  if (known.empty()) return;
  for (const double code : find_far_codes(one_after_the_other(known, entry.column.numbers)).codes) {
    if (std::ranges::count(known, code) > 0 || fitted.roles.singles_out(entry.name, code)) continue;
    std::ranges::replace(entry.column.numbers, code, missing);
    warnings.push_back({"missing_code", fmt::format("The column {} holds {}, far from its fitted values, which is "
                                                    "taken as missing. Fill in those rows.",
                                                    in_quotes(entry.name), code)});
  }
}

void screen_values(NewRows& rows, const Dataset& fitted, const TableSource& file, const DataConfig& config) {
  const bool is_settled =
      config.format.missing || std::ranges::count(fitted.warnings, "missing_code", &Warning::code) > 0;
  for (Table::Entry& entry : rows.table.entries) {
    if (entry.as_label) continue;
    if (auto found = nonresponse_finding(entry, file.value_labels(file.position_of(entry.name)), config, fitted.roles))
      rows.doubt_unless(is_settled, std::move(*found));
    if (fitted.roles.measures(entry.name)) blank_far_codes(entry, fitted, rows.warnings);
  }
}

void blank_lost_places(NewRows& rows, Points& points, const Points& known) {
  const std::vector<std::size_t> lost = rows_without_place(
      {one_after_the_other(points.east, known.east), one_after_the_other(points.north, known.north), known.geographic});
  // If fitted rows lie there too, the user has called such places real.
  if (lost.empty() || lost.back() >= rows.size()) return;
  rows.warnings.push_back(
      {"stray_location",
       fmt::format("{}: ({}, {}) is far off the fitted map, and is taken as an unknown location, like any such code. "
                   "Fill in the coordinates of {}.",
                   rows.table.where(lost[0]), points.east[lost[0]], points.north[lost[0]],
                   counted(lost.size(), "row"))});
  for (const std::size_t row : lost) points.east[row] = missing;
}

void take_points(NewRows& rows, const std::array<std::string, 2>& names, const Points& known) {
  Points points{rows.table.values(names[0]).numbers, rows.table.values(names[1]).numbers, known.geographic};
  blank_lost_places(rows, points, known);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (rows.statuses[row] == RowStatus::ok && std::isnan(points.east[row]))
      rows.statuses[row] = RowStatus::missing_value;
    if (known.geographic && (std::abs(points.north[row]) > 90 || std::abs(points.east[row]) > 360))
      worsen(rows.statuses[row], RowStatus::invalid_value);
  }
  rows.points = std::move(points);
}

Column ids_in(const TableSource& file, const std::optional<std::string>& name) {
  if (name && std::ranges::count(file.header().names, *name) > 0)
    return std::move(read_table(file, {{*name, true}}).entries[0].column);
  Column numbers{std::vector<double>(file.rows())};
  std::iota(numbers.numbers.begin(), numbers.numbers.end(), 1);
  return numbers;
}

}  // namespace

Point3 NewRows::point(std::size_t row) const {
  if (!points) return {};
  const Point2 given{points->east[row], points->north[row]};
  return points->geographic ? on_sphere(given) : Point3{given[0], given[1], 0};
}

NewRows read_new_rows(DataConfig given, const FittedData& fitted, bool is_for_trend, Inputs& inputs) {
  const DataConfig& data = fitted.config.data;
  const Dataset& known = fitted.dataset;
  const bool needs_points = known.points && (!is_for_trend || fitted.has_lags());
  NeededColumns needed = needed_columns(fitted, is_for_trend);
  const auto axes = data.coordinates.value_or(std::array<std::string, 2>{geometry_east, geometry_north});
  for (std::size_t axis = 0; needs_points && axis < 2; ++axis) {
    needed.required.push_back({axes.at(axis)});
    needed.all.push_back({axes.at(axis)});
  }
  given.seeks_geometry = needs_points && !data.coordinates;
  if (given.seeks_geometry && !may_have_layers(given.file)) given.geometry = data.geometry;
  LayerRequest request{.reference_system = given.seeks_geometry ? known.reading.reference_system : ""};
  for (const ColumnUse& use : needed.all) request.columns.push_back(use.name);
  if (known.id_column) request.columns.push_back(*known.id_column);
  DataSource source = open_like_fitted(given, fitted, request, inputs);
  if (given.seeks_geometry &&
      (!source.layer.has_geometry || data.geographic.value_or(source.layer.geographic) != known.points->geographic))
    fail("{} has no geometry of the kind that the fit's data has. Give a file with one, in the same reference system.",
         source.table->source());

  NewRows rows;
  rows.notes = std::move(source.notes);
  rows.table = read_like_fitted(*source.table, needed.all, known, rows.statuses);
  rows.ids = ids_in(*source.table, known.id_column);
  screen_values(rows, known, *source.table, given);
  for (const ColumnUse& use : needed.required) {
    const Column& column = rows.table.find(use.name, use.as_label);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (rows.statuses[row] == RowStatus::ok && column.is_missing(row)) rows.statuses[row] = RowStatus::missing_value;
    }
  }
  if (needs_points) take_points(rows, axes, *known.points);
  return rows;
}

std::vector<std::uint32_t> matched_by_labels(const Table& fitted, const Table& table,
                                             const std::vector<std::string>& columns,
                                             const std::vector<std::uint32_t>& of_fitted_row) {
  std::unordered_map<std::string, std::uint32_t> known;
  std::vector<bool> is_seen(std::ranges::max(of_fitted_row) + 1);
  for (std::size_t row = 0; row < fitted.rows(); ++row) {
    if (!is_seen[of_fitted_row[row]]) known.emplace(group_name(fitted, columns, row), of_fitted_row[row]);
    is_seen[of_fitted_row[row]] = true;
  }
  std::vector<std::uint32_t> matched(table.rows(), unknown_group);
  parallel_each(table.rows(), [&](std::size_t row) {
    if (std::ranges::any_of(columns, [&](const std::string& name) { return table.labels(name).is_missing(row); }))
      return;
    if (const auto found = known.find(group_name(table, columns, row)); found != known.end())
      matched[row] = found->second;
  });
  return matched;
}

}  // namespace bml
