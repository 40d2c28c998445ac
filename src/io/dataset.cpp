#include "io/dataset.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "io/column_warnings.hpp"
#include "io/coordinates.hpp"
#include "io/data_source.hpp"
#include "io/table_reader.hpp"

namespace bml {
namespace {

// What a formula's dot stands for until the file's columns are known.
constexpr const char* any_column = "(any column)";

std::vector<ColumnUse> required_columns(const DataConfig& config, const DataNeeds& needs,
                                        const std::optional<Formula>& formula) {
  std::vector<ColumnUse> uses;
  if (config.id) uses.push_back({*config.id, true});
  if (config.coordinates) uses.insert(uses.end(), {{(*config.coordinates)[0]}, {(*config.coordinates)[1]}});
  for (const std::string& name : formula ? formula->columns() : std::vector<std::string>{}) uses.push_back({name});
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
  dataset.rows_filtered_out = selection.filtered_out;
  const std::string unmatched = selection.unmatched_texts.empty()
                                    ? ""
                                    : fmt::format("{} looks for text that no row has: {}. Check its spelling.",
                                                  filter_key, listed(selection.unmatched_texts));
  if (!unmatched.empty()) dataset.warnings.push_back({"unmatched_filter", unmatched});
  const std::size_t incomplete = selection.dropped.size() - selection.filtered_out;
  std::vector<std::string> counts;
  for (const auto& [name, count] : selection.missing_by_column)
    counts.push_back(fmt::format("{} in {}", in_quotes(name), grouped(count)));
  const std::string missing_rows =
      fmt::format("{} dropped for missing values: {}", counted(incomplete, "row"), listed(counts, 30));
  if (selection.kept.size() < 2) {
    fail("{}: of {}, {} can be used{}{}. That is too few.{}", dataset.table.source, counted(dataset.rows_read, "row"),
         selection.kept.size(),
         selection.filtered_out > 0 ? fmt::format("; data.filter rejects {}", grouped(selection.filtered_out)) : "",
         incomplete > 0 ? "; " + missing_rows : "", unmatched.empty() ? "" : " " + unmatched);
  }
  if (incomplete > 0) dataset.warnings.push_back({"missing_values", missing_rows + "."});
}

RowIds ids_of(const Table& table, const std::optional<std::string>& id, const RowSelection& selection) {
  Column numbers;
  if (!id) {
    numbers.numbers.resize(table.rows());
    std::iota(numbers.numbers.begin(), numbers.numbers.end(), 1);
  }
  const Column& all = id ? table.labels(*id) : numbers;
  return {all.select(selection.kept), selection.dropped.empty() ? Column{} : all.select(selection.dropped),
          id.has_value()};
}

std::vector<ColumnUse> with_filter_columns(std::vector<ColumnUse> uses, const std::optional<Expression>& filter) {
  std::vector<std::string> names;
  if (filter) collect_names(*filter, names);
  for (const std::string& name : names) uses.push_back({name});
  return uses;
}

LayerRequest request_for(const DataConfig& config, const std::vector<ColumnUse>& uses, const DataNeeds& needs) {
  LayerRequest request{.wants_rings = needs.rings};
  for (const ColumnUse& use : uses) request.columns.push_back(use.name);
  if (!config.id && needs.fallback_id) request.columns.push_back(*needs.fallback_id);
  request.all_columns = std::erase(request.columns, any_column) > 0;
  return request;
}

// Fills in what the file settles where the config is silent.
DataConfig completed(DataConfig config, const DataSource& source, const DataNeeds& needs) {
  const std::vector<std::string>& names = source.file.header().names;
  if (!config.id && std::find(names.begin(), names.end(), needs.fallback_id) != names.end())
    config.id = needs.fallback_id;
  if (!config.coordinates && source.layer.has_geometry) {
    config.coordinates = {geometry_east, geometry_north};
    config.geographic = config.geographic.value_or(source.layer.geographic);
  }
  return config;
}

// From features to the rows that are kept, whose lines are their features' numbers.
std::vector<Ring> rings_of_rows(std::vector<Ring> rings, const Dataset& dataset) {
  if (rings.empty()) return rings;
  std::vector<Row> row_of_feature(dataset.rows_read, IdIndex::dropped);
  for (Row row = 0; row < dataset.table.rows(); ++row) row_of_feature.at(dataset.table.lines[row] - 1) = row;
  for (Ring& ring : rings) ring.row = row_of_feature.at(ring.row);
  std::erase_if(rings, [](const Ring& ring) { return ring.row == IdIndex::dropped; });
  return rings;
}

}  // namespace

Dataset read_dataset(const DataConfig& given, const DataNeeds& needs, Inputs& inputs) {
  Dataset dataset;

  if (needs.formula) dataset.formula = parse_formula(*needs.formula, std::vector<std::string>{any_column});
  std::optional<Expression> filter;
  if (given.filter) filter = parse_expression(*given.filter, filter_key);

  std::optional<DataSource> source = open_data(
      given, request_for(given, with_filter_columns(required_columns(given, needs, dataset.formula), filter), needs),
      inputs);
  const DataConfig config = completed(given, *source, needs);
  if (needs.formula) {
    dataset.formula =
        parse_formula(*needs.formula, other_columns(source->file.header().names, required_columns(config, needs, {})));
  }
  const std::vector<ColumnUse> required = required_columns(config, needs, dataset.formula);
  std::vector<ColumnUse> uses = with_filter_columns(required, filter);
  if (dataset.formula) {
    // A misspelled name after a minus sign would leave its term in.
    for (const std::string& name : dataset.formula->mentioned_columns()) source->file.position_of(name);
    for (const std::string& name : dataset.formula->factor_columns()) uses.push_back({name, true});
  }
  dataset.table = read_table(source->file, uses);
  dataset.rows_read = dataset.table.rows();

  const RowSelection selection = select_rows(dataset.table, required, filter, config.id);
  report_selection(selection, dataset);
  dataset.ids = ids_of(dataset.table, config.id, selection);
  const auto has_bad_cell = [](const Table::Entry& entry) { return !entry.column.number_fault.empty(); };
  if (selection.filtered_out > 0 &&
      std::any_of(dataset.table.entries.begin(), dataset.table.entries.end(), has_bad_cell)) {
    // The filter may have removed the cells that kept a column from being numbers.
    source->file.keep(selection.kept);
    dataset.table = read_table(source->file, uses);
  } else if (!selection.dropped.empty() || !std::is_sorted(selection.kept.begin(), selection.kept.end())) {
    dataset.table.keep(selection.kept);
  }
  add_column_warnings(dataset, source->layer.text_fields);
  dataset.notes = std::move(source->notes);
  dataset.rings = std::move(source->layer.rings);
  source.reset();

  dataset.rings = rings_of_rows(std::move(dataset.rings), dataset);
  if (config.coordinates)
    dataset.points =
        read_points(dataset.table, *config.coordinates, config.geographic.value_or(false), dataset.warnings);
  return dataset;
}

}  // namespace bml
