#include "io/dataset.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "io/coordinates.hpp"
#include "io/table_reader.hpp"

namespace bml {
namespace {

std::vector<ColumnUse> required_columns(const DataConfig& config, const DataNeeds& needs,
                                        const std::optional<Formula>& formula) {
  std::vector<ColumnUse> uses;
  if (config.id) uses.push_back({*config.id, true});
  if (config.coordinates) uses.insert(uses.end(), {{(*config.coordinates)[0]}, {(*config.coordinates)[1]}});
  for (const std::string& name : formula ? formula->columns() : std::vector<std::string>{}) uses.push_back({name});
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
  const std::size_t incomplete = selection.dropped.size() - selection.filtered_out;
  std::vector<std::string> counts;
  for (const auto& [name, count] : selection.missing_by_column)
    counts.push_back(fmt::format("{} in {}", in_quotes(name), grouped(count)));
  const std::string missing_rows =
      fmt::format("{} dropped for missing values: {}", counted(incomplete, "row"), listed(counts, 30));
  if (selection.kept.size() < 2) {
    fail("{}: of {}, {} can be used{}{}. That is too few.", dataset.table.source, counted(dataset.rows_read, "row"),
         selection.kept.size(),
         selection.filtered_out > 0 ? fmt::format("; data.filter rejects {}", grouped(selection.filtered_out)) : "",
         incomplete > 0 ? "; " + missing_rows : "");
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

}  // namespace

Dataset read_dataset(const DataConfig& config, const DataNeeds& needs, Inputs& inputs) {
  Dataset dataset;
  if (needs.formula) dataset.formula = parse_formula(*needs.formula);
  std::optional<Expression> filter;
  if (config.filter) filter = parse_expression(*config.filter, filter_key);
  std::vector<ColumnUse> required = required_columns(config, needs, dataset.formula);
  {
    std::vector<std::string> names;
    names.reserve(required.size());
    for (const ColumnUse& use : required) names.push_back(use.name);
    const DelimitedFile file(inputs.text(config.file, config.format.encoding), shown(config.file), config.format,
                             names);
    if (const std::size_t titles = file.header().title_rows; titles > 0) {
      dataset.notes.push_back(fmt::format("{}: skipped {} above the header.", file.source(), counted(titles, "row")));
    }
    if (needs.formula) {
      dataset.formula =
          parse_formula(*needs.formula, other_columns(file.header().names, required_columns(config, needs, {})));
      required = required_columns(config, needs, dataset.formula);
    }
    std::vector<ColumnUse> uses = required;
    names.clear();
    if (filter) collect_names(*filter, names);
    for (const std::string& name : names) uses.push_back({name});
    dataset.table = read_table(file, uses);
  }

  dataset.rows_read = dataset.table.rows();
  const RowSelection selection = select_rows(dataset.table, required, filter, config.id);
  report_selection(selection, dataset);
  dataset.ids = ids_of(dataset.table, config.id, selection);
  if (!selection.dropped.empty() || !std::is_sorted(selection.kept.begin(), selection.kept.end()))
    dataset.table.keep(selection.kept);
  if (config.coordinates) {
    dataset.points =
        read_points(dataset.table, *config.coordinates, config.geographic.value_or(false), dataset.warnings);
  }
  return dataset;
}

std::vector<std::uint32_t> label_codes(const Table& table, const std::string& name) {
  return as_factor(table.labels(name)).codes;
}

}  // namespace bml
