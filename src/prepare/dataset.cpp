#include "prepare/dataset.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "formula/time_lags.hpp"
#include "prepare/column_warnings.hpp"
#include "prepare/coordinates.hpp"
#include "read/data_source.hpp"
#include "read/numberings.hpp"
#include "read/period_column.hpp"
#include "read/table_reader.hpp"
#include "screen/missing_codes.hpp"
#include "screen/row_checks.hpp"

namespace bml {
namespace {

constexpr std::size_t fewest_rows = 2;

// This placeholder stands for a formula's `.` until the file's columns are known.
constexpr const char* any_column = "(any column)";

std::vector<ColumnUse> required_columns(const DataConfig& config, const DataNeeds& needs,
                                        const std::optional<Formula>& formula) {
  std::vector<ColumnUse> uses;
  if (config.id) uses.push_back({*config.id, true});
  if (config.coordinates) uses.insert(uses.end(), {{(*config.coordinates)[0]}, {(*config.coordinates)[1]}});
  for (const std::string& name : formula ? formula->strict_columns() : std::vector<std::string>{})
    uses.push_back({name});
  for (const std::string& name : formula ? formula->label_columns() : std::vector<std::string>{})
    uses.push_back({name, true});
  for (const std::string& name : needs.values) uses.push_back({name});
  for (const std::string& name : needs.labels) uses.push_back({name, true});
  return uses;
}

// What `.` stands for in a formula: every named column that has no other job.
std::vector<std::string> other_columns(std::vector<std::string> names, const std::vector<ColumnUse>& taken) {
  std::erase_if(names, [&](const std::string& name) {
    return name.empty() ||
           std::any_of(taken.begin(), taken.end(), [&](const ColumnUse& use) { return use.name == name; });
  });
  return names;
}

void report_selection(const RowSelection& selection, Dataset& dataset) {
  dataset.rows_filtered_out = selection.rejected.size();
  const std::string unmatched = unmatched_filter_message(selection.remarks);
  const std::size_t incomplete = selection.dropped.size() - selection.rejected.size();
  std::vector<std::string> counts;
  counts.reserve(selection.missing_by_column.size());
  for (const auto& [name, count] : selection.missing_by_column)
    counts.push_back(fmt::format("{} in {}", in_quotes(name), grouped(count)));
  const std::string missing_rows =
      fmt::format("{} dropped for missing values: {}", counted(incomplete, "row"), listed(counts, 30));
  if (selection.kept.size() < fewest_rows) {
    fail("{}: of {}, {} can be used{}{}. That is too few.{}", dataset.table.source, counted(dataset.rows_read, "row"),
         selection.kept.size(),
         !selection.rejected.empty() ? fmt::format("; data.filter rejects {}", grouped(selection.rejected.size())) : "",
         incomplete > 0 ? "; " + missing_rows : "", unmatched.empty() ? "" : " " + unmatched);
  }
  if (incomplete == 0) return;
  // A lag in time always costs the first periods.
  std::vector<Expression> lags = dataset.formula ? dataset.formula->lenient_variables() : std::vector<Expression>();
  std::erase_if(lags, std::not_fn(has_time_lag));
  const auto is_of_lag = [&](const auto& entry) { return std::ranges::count(lags, entry.first, deparse) > 0; };
  std::ranges::all_of(selection.missing_by_column, is_of_lag) && !lags.empty()
      ? dataset.notes.push_back(missing_rows + ".")
      : dataset.warnings.push_back({"missing_values", missing_rows + "."});
}

// Lags in time reach rows that the fit leaves out, which no screen looks at. So a code such as -999 is missing there,
// unless data.missing has settled what is.
void add_timeline(Dataset& dataset, const DataConfig& config, const RowSelection& selection) {
  Table rows = dataset.table;
  for (Table::Entry& entry : rows.entries) {
    if (entry.as_label || config.format.missing) continue;
    for (const double code : find_far_codes(entry.column.numbers).codes) {
      std::ranges::replace(entry.column.numbers, code, missing);
      dataset.notes.push_back(
          fmt::format("Lags in time take {} in the column {} as missing.", code, in_quotes(entry.name)));
    }
  }
  const PanelColumns& panel = config.panel.value();
  dataset.table.timeline = std::make_shared<Timeline>(std::move(rows), panel.unit, panel.time, selection.rejected);
}

// Adds the columns that expressions read, which need not have a value in every row.
std::vector<ColumnUse> with_columns_of(std::vector<ColumnUse> uses, const std::optional<Expression>& filter,
                                       const std::vector<Expression>& terms) {
  std::vector<std::string> names;
  if (filter) collect_names(*filter, names);
  for (const Expression& term : terms) collect_names(term, names);
  for (const std::string& name : names) uses.push_back({name});
  return uses;
}

LayerRequest request_for(const std::vector<ColumnUse>& uses, const DataNeeds& needs) {
  LayerRequest request{.wants_whole_numbers = needs.seeks_numberings, .wants_rings = needs.rings};
  for (const ColumnUse& use : uses) request.columns.push_back(use.name);
  for (const auto* names : {&needs.link_ids, &needs.optional_link_ids})
    request.columns.insert(request.columns.end(), names->begin(), names->end());
  if (needs.fallback_id) request.columns.push_back(*needs.fallback_id);
  request.all_columns = std::erase(request.columns, any_column) > 0;
  return request;
}

// The columns that a weights file's ids may refer to.
std::vector<std::string> link_id_columns(const TableSource& file, const DataNeeds& needs, const Dataset& dataset) {
  std::vector<std::string> columns = needs.link_ids;
  const std::vector<std::string>& names = file.header().names;
  for (const std::string& name : needs.optional_link_ids) {
    if (std::count(names.begin(), names.end(), name) == 1) columns.push_back(name);
  }
  if (needs.joins_links && dataset.id_column) columns.push_back(*dataset.id_column);
  columns.insert(columns.end(), dataset.numberings.begin(), dataset.numberings.end());
  return columns;
}

// The filter may have removed the cells that kept a column from being numbers, so such a table is read again.
void keep_selected(Table& table, const RowSelection& selection, TableSource& file, const std::vector<ColumnUse>& uses) {
  const auto has_bad_cell = [](const Table::Entry& entry) { return !entry.column.number_fault.empty(); };
  if (!selection.rejected.empty() && std::any_of(table.entries.begin(), table.entries.end(), has_bad_cell)) {
    file.keep(selection.kept);
    std::shared_ptr<const Timeline> timeline = std::move(table.timeline);
    table = read_table(file, uses);
    table.timeline = std::move(timeline);
  } else if (!selection.dropped.empty() || !std::is_sorted(selection.kept.begin(), selection.kept.end())) {
    table.keep(selection.kept);
  }
}

// Fills in what the file settles where the config is silent.
DataConfig completed(DataConfig config, const DataSource& source, const DataNeeds& needs) {
  const std::vector<std::string>& names = source.table->header().names;
  if (!config.id && std::find(names.begin(), names.end(), needs.fallback_id) != names.end())
    config.id = needs.fallback_id;
  if (!config.coordinates && source.layer.has_geometry) {
    config.coordinates = {geometry_east, geometry_north};
    config.geographic = config.geographic.value_or(source.layer.geographic);
  }
  return config;
}

// With coordinates, or a column of blocks, a unit's rows share a block, and so do not count as independent.
void screen_for_panel(const TableSource& file, const DataNeeds& needs, bool has_coordinates, Dataset& dataset) {
  const std::optional<PanelColumns> panel = apparent_panel(file, dataset.table, dataset.period_column);
  if (!panel) return;
  const std::string setting =
      fmt::format(R"(data.panel to {{"unit": {}, "time": {}}})", in_quotes(panel->unit), in_quotes(panel->time));
  if (has_coordinates || needs.has_block_column) {
    dataset.notes.push_back("The rows look like a panel, and are fitted as a cross-section. To pair units, set " +
                            setting + ".");
    return;
  }
  // Neighbors within periods are those of a panel, so the user has said all but the name of the unit.
  Remedy remedy;
  if (needs.within == panel->time) {
    remedy = {fmt::format("The rows are fitted as a panel, to keep each unit in one block. That sets {}.", setting),
              [columns = *panel](Json& config) {
                config["data"]["panel"] = {{"unit", columns.unit}, {"time", columns.time}};
              }};
  }
  dataset.doubt({"possible_panel",
                 fmt::format("The rows look like a panel, whose intervals as a cross-section can be far too short. Set "
                             "{}; for a cross-section, give data.coordinates or inference.blocks.column.",
                             setting)},
                std::move(remedy));
}

Reading reading_of(const DataSource& source, const Table& table) {
  Reading reading{.delimiter = source.table->header().delimiter, .reference_system = source.layer.reference_system};
  for (const Table::Entry& entry : table.entries) {
    if (LabelsOfCodes labels = source.table->value_labels(source.table->position_of(entry.name)); !labels.empty())
      reading.value_labels[entry.name] = std::move(labels);
  }
  return reading;
}

// Returns the positions of all the columns that are needed to repeat the fit.
std::set<std::size_t> positions_read(const TableSource& file, const std::vector<ColumnUse>& uses,
                                     const Dataset& dataset) {
  std::set<std::size_t> positions;
  for (const ColumnUse& use : uses) positions.insert(file.position_of(use.name));
  for (const std::string& name : dataset.formula->mentioned_columns()) positions.insert(file.position_of(name));
  for (const auto& column : dataset.id_columns) positions.insert(file.position_of(column.first));
  if (dataset.period_column) positions.insert(file.position_of(*dataset.period_column));
  return positions;
}

}  // namespace

RowIds ids_of(const Column& all, const RowSelection& selection, bool from_column) {
  return {all.select(selection.kept), selection.dropped.empty() ? Column{} : all.select(selection.dropped),
          from_column};
}

RowIds positions_of(std::size_t rows, const RowSelection& selection) {
  Column numbers{std::vector<double>(rows)};
  std::iota(numbers.numbers.begin(), numbers.numbers.end(), 1);
  return ids_of(numbers, selection, false);
}

std::vector<Ring> rings_of_rows(std::vector<Ring> rings, std::size_t rows_read, const std::vector<Row>& kept) {
  if (rings.empty()) return rings;
  std::vector<Row> row_of_feature(rows_read, IdIndex::dropped);
  for (Row row = 0; row < kept.size(); ++row) row_of_feature.at(kept[row]) = row;
  for (Ring& ring : rings) ring.row = row_of_feature.at(ring.row);
  std::erase_if(rings, [](const Ring& ring) { return ring.row == IdIndex::dropped; });
  return rings;
}

Dataset read_dataset(const DataConfig& given, const DataNeeds& needs, Inputs& inputs) {
  Dataset dataset;
  dataset.is_of_stored_fit = needs.is_of_stored_fit;

  const auto read_formula = [&](const std::vector<std::string>& others) {
    if (!needs.formula) return;
    dataset.formula = parse_formula(*needs.formula, others, needs.weights);
    dataset.formula->clusters = needs.clusters;
    dataset.formula->border = needs.border;
  };
  read_formula({any_column});
  std::optional<Expression> filter;
  if (given.filter) filter = parse_expression(*given.filter, filter_key);

  const auto lenient_terms = [&] {
    return dataset.formula ? dataset.formula->lenient_variables() : needs.lenient_terms;
  };
  std::optional<DataSource> source = open_data(
      given,
      request_for(with_columns_of(required_columns(given, needs, dataset.formula), filter, lenient_terms()), needs),
      inputs);
  DataConfig config = completed(given, *source, needs);
  dataset.id_column = config.id;
  read_formula(other_columns(source->table->header().names, required_columns(config, needs, {})));

  const std::vector<ColumnUse> required = required_columns(config, needs, dataset.formula);
  std::vector<ColumnUse> uses = with_columns_of(required, filter, lenient_terms());
  if (dataset.formula) {
    // A misspelled name after a minus sign would leave its term in.
    for (const std::string& name : dataset.formula->mentioned_columns()) source->table->position_of(name);
    for (const std::string& name : dataset.formula->factor_columns()) uses.push_back({name, true});
  }
  dataset.notes = std::move(source->notes);
  dataset.roles = needs.roles;
  if (dataset.formula) dataset.roles.add(*dataset.formula);
  if (filter) dataset.roles.add_number(*filter);
  dataset.table = read_table(*source->table, uses);
  dataset.reading = reading_of(*source, dataset.table);
  dataset.rows_read = dataset.table.rows();
  const std::uint32_t last_line = dataset.table.lines.back();
  if (needs.seeks_numberings) dataset.numberings = find_numberings(*source->table);
  std::vector<ColumnUse> link_id_uses;
  for (const std::string& name : link_id_columns(*source->table, needs, dataset)) link_id_uses.push_back({name, true});
  const Table link_ids = link_id_uses.empty() ? Table{} : read_table(*source->table, link_id_uses);

  if (needs.fallback_may_repeat && config.id && !given.id &&
      repeated_id(
          {dataset.table.labels(*config.id).select(select_rows(dataset.table, required, filter, std::nullopt).kept)}))
    dataset.id_column = config.id = std::nullopt;
  RowSelection selection = select_rows(dataset.table, required, filter, config.id);
  if (dataset.formula && config.panel && has_time_lags(*dataset.formula)) add_timeline(dataset, config, selection);
  const auto select_ids = [&, all = config.id ? dataset.table.labels(*config.id) : Column{}] {
    return config.id ? ids_of(all, selection, true) : positions_of(dataset.rows_read, selection);
  };
  if (dataset.formula && (needs.roles.has_lag || has_lag_terms(*dataset.formula)) &&
      (config.panel || !selection.dropped.empty() || !lenient_terms().empty()))
    dataset.all_rows =
        std::make_shared<AllRows>(AllRows{dataset.table, link_ids, source->layer.rings, config.coordinates});
  if (selection.kept.size() >= fewest_rows) {
    if (filter) screen_filter(*filter, selection.remarks, dataset.table, dataset);
    keep_selected(dataset.table, selection, *source->table, uses);
    drop_undefined_rows(dataset.table, lenient_terms(), dataset.lessons, selection);
  }
  report_selection(selection, dataset);
  if (needs.subset_size > selection.kept.size()) {
    fail("design.layout.n is {}, but {} has only {} to use. Lower it, or leave it out for all.",
         grouped(needs.subset_size), dataset.table.source, counted(selection.kept.size(), "row"));
  }
  if (needs.subset_size > 0) keep_random_rows(dataset.table, needs.subset_size, needs.subset_seed, selection);
  dataset.ids = select_ids();
  if (dataset.all_rows) dataset.all_rows->selection = selection;
  if (needs.joins_links) dataset.positions = positions_of(dataset.rows_read, selection);
  for (const Table::Entry& entry : link_ids.entries)
    dataset.id_columns[entry.name] = ids_of(entry.column, selection, true);

  screen_last_row(*source->table, last_line, dataset.table, filter, dataset);
  screen_columns(dataset, *source, config);

  const bool is_from_geometry = !given.coordinates && source->layer.has_geometry;
  if (is_from_geometry) dataset.distance_unit = source->layer.linear_unit;
  if (config.coordinates && needs.formula && !config.panel) {
    const auto numbers = [&](std::size_t axis) -> const auto& {
      return dataset.table.numbers((*config.coordinates)[axis]);
    };
    dataset.period_column = find_period_column(*source->table, numbers(0), numbers(1), dataset.table.lines);
  }
  if (needs.formula && !config.panel && (dataset.period_column || !config.coordinates))
    screen_for_panel(*source->table, needs, config.coordinates.has_value(), dataset);
  if (dataset.formula && !source->layer.has_geometry && inputs.lent_table(given.file) != nullptr)
    inputs.narrow(given.file, positions_read(*source->table, uses, dataset));
  dataset.rings = std::move(source->layer.rings);
  const SpatialLayer layer = std::move(source->layer);
  source.reset();

  dataset.rings = rings_of_rows(std::move(dataset.rings), dataset.rows_read, selection.kept);
  if (!config.coordinates) return dataset;
  dataset.points = read_points(dataset.table, config, dataset);
  if (is_from_geometry && !given.geographic) screen_plane(layer, *dataset.points, config.section, needs, dataset);
  if (dataset.points->geographic) dataset.distance_unit = "km";
  if (const std::string& unit = dataset.distance_unit; !unit.empty() && unit != "km" && unit != "m")
    dataset.notes.push_back(fmt::format("{}: distances are in {}, the unit of its reference system.",
                                        without_folder(dataset.table.source), unit));
  return dataset;
}

void drop_rows(Dataset& dataset, const std::vector<std::size_t>& rows) {
  if (rows.empty()) return;
  std::vector<Row> kept;
  for (Row row = 0; row < dataset.table.rows(); ++row) {
    if (!std::binary_search(rows.begin(), rows.end(), row)) kept.push_back(row);
  }
  dataset.table.keep(kept);
  dataset.ids.kept = dataset.ids.kept.select(kept);
  if (dataset.points)
    dataset.points = {picked(dataset.points->east, kept), picked(dataset.points->north, kept),
                      dataset.points->geographic};
}

}  // namespace bml
