// The command that turns a host's polygons or weights into links between the rows of its table.
#include <algorithm>
#include <array>
#include <cmath>

#include "config/keys.hpp"
#include "config/section.hpp"
#include "core/wording.hpp"
#include "prepare/dataset_graph.hpp"
#include "read/typed_table.hpp"
#include "run/commands.hpp"
#include "run/request_inputs.hpp"
#include "weights/row_ids.hpp"
#include "weights/unit_join.hpp"

namespace bml {
namespace {

Column labels_in(const ColumnView& column) {
  return TypedTable({{column}}, "the labels", {}, {}).typed_column(0, true).value_or(Column());
}

const ColumnView& lent_column(const Request& request, const std::string& table, std::size_t position = 0) {
  if (!request.tables.contains(table) || request.tables.at(table).columns.size() <= position)
    fail("a request to link needs the table {}, with {} or more. Lend it.", in_quotes(table),
         counted(position + 1, "column"));
  return request.tables.at(table).columns[position];
}

std::optional<RowLabels> column_named(const Json& setting, const Request& request) {
  if (!setting.is_string()) return std::nullopt;
  const auto name = setting.get<std::string>();
  const TableView& data = request.tables.at("data");
  for (const ColumnView& column : data.fetch ? data.fetch(name) : data.columns) {
    if (column.name == name) return RowLabels{name, labels_in(column)};
  }
  return std::nullopt;
}

// Lists what the ids may refer to: what neighbors.id names; or else a panel's units; or else data.id and the row names.
UnitJoin join_of(const Request& request, const Section& root) {
  const Json& named = root.section("neighbors").given("id");
  UnitJoin join{.ids = labels_in(lent_column(request, "units")), .is_settled = !named.is_null()};
  join.rows = join.ids.size();
  if (!request.tables.contains("data")) {
    if (named.is_string())
      fail("weights in memory are joined to a file's rows by position. Read it into a data frame.");
    return join;
  }
  const RowLabels row_names{lent_column(request, "rows").name, labels_in(lent_column(request, "rows"))};
  const std::optional<RowLabels> units = column_named(root.section("data").section("panel").given("unit"), request);
  if (named.is_string()) {
    const std::optional<RowLabels> column = named == row_names.name ? row_names : column_named(named, request);
    if (!column) fail("neighbors.id is {}, but the data has no such column. Check its spelling.", json_line(named));
    join.candidates = {*column};
  } else if (named.is_null()) {
    if (const auto column = units ? units : column_named(root.section("data").given("id"), request))
      join.candidates = {*column};
    if (!units) join.candidates.push_back(row_names);
  }
  join.rows = row_names.values.size();
  join.row_names = row_names.name;
  join.first_row = root.get("first_row", 0.0);
  join.is_panel = units.has_value();
  if (!units) return join;

  const Column factor = as_factor(units->values);
  std::vector<bool> is_seen(factor.levels.size());
  std::vector<Row> firsts;
  for (Row row = 0; row < factor.size(); ++row) {
    if (factor.is_missing(row) || is_seen[factor.codes[row]]) continue;
    is_seen[factor.codes[row]] = true;
    firsts.push_back(row);
  }
  join.rows = firsts.size();
  for (RowLabels& labels : join.candidates) labels.values = labels.values.select(firsts);
  return join;
}

SparseWeights links_of_units(const Request& request, const Section& root, Dataset& remarks) {
  const std::vector<Row> rows = rows_of_units(join_of(request, root), remarks.warnings, remarks.notes);
  const LentLinks lent = loans_of(request, "").links[full_path("", "units")];
  SparseWeights joined;
  for (std::size_t index = 0; index < lent.links.size(); ++index) {
    const auto [from, to] = lent.links[index];
    if (std::max(from, to) >= rows.size() || lent.values.size() != lent.links.size())
      fail("the links and the weights of neighbors do not fit its units. Build it again.");
    if (lent.values[index] == 0 || rows[from] == IdIndex::dropped || rows[to] == IdIndex::dropped) continue;
    joined.links.push_back({rows[from], rows[to]});
    joined.values.push_back(lent.values[index]);
  }
  return joined;
}

SparseWeights links_of_polygons(const Request& request, const Section& root, const NeighborConfig& config,
                                Dataset& dataset) {
  if (root.section("data").has("panel"))
    fail(
        "a panel's rows repeat their polygons. Build weights from one period, with the units as their ids, and give "
        "those as neighbors.");
  dataset.ids.kept = labels_in(lent_column(request, "rows"));
  dataset.table.lines.resize(dataset.ids.kept.size());
  dataset.points = Points{.geographic = root.section("data").given("geographic") == true};
  const TypedTable vertices(request.tables.at("vertices"), "the vertices", {}, {});
  std::array<std::vector<double>, 4> columns;
  for (std::size_t position = 0; position < columns.size(); ++position) {
    lent_column(request, "vertices", position);
    columns[position] = vertices.typed_column(position, false).value_or(Column()).numbers;
  }
  const auto& [rows, rings, east, north] = columns;
  for (std::size_t vertex = 0; vertex < vertices.rows(); ++vertex) {
    if (!(rows.at(vertex) >= 0 && rows[vertex] < static_cast<double>(dataset.table.rows())) ||
        !std::isfinite(east.at(vertex) + north.at(vertex)))
      fail("vertex {} of the polygons has no row, or no finite coordinates. Correct it.", vertex + 1);
    if (vertex == 0 || rings.at(vertex) != rings[vertex - 1])
      dataset.rings.push_back({static_cast<std::size_t>(rows[vertex])});
    // On the globe, -180 and 180 are one meridian.
    dataset.rings.back().vertices.push_back(
        {dataset.points->geographic && east[vertex] == -180 ? 180 : east[vertex], north[vertex]});
  }
  SparseWeights both_ways;
  for (const Link link : polygon_links(dataset, config, {}, BML_OPTION("false")))
    both_ways.links.insert(both_ways.links.end(), {link, {link.second, link.first}});
  both_ways.values.assign(both_ways.links.size(), 1);
  return both_ways;
}

}  // namespace

void run_link_command(Call& call) {
  const Request& request = call.request();
  const ConfigFile file = config_file_of(request);
  Json resolved;
  const Section root(file.document(), resolved, file.folder());
  validate_keys({{"neighbors", root.given("neighbors")}}, ConfigKind::fit);
  const NeighborConfig config = read_neighbors(root.section("neighbors"), "file");
  Dataset dataset;
  SparseWeights found = request.tables.contains("vertices") ? links_of_polygons(request, root, config, dataset)
                                                            : links_of_units(request, root, dataset);
  for (const std::string& note : dataset.notes) call.note(note);
  call.warn(dataset.warnings);
  std::vector<ResultColumn>& table =
      call.response().tables["links"] = {{"first"}, {"second"}, {"value", std::move(found.values)}};
  for (const Link link : found.links) {
    table[0].numbers.push_back(static_cast<double>(link.first));
    table[1].numbers.push_back(static_cast<double>(link.second));
  }
}

}  // namespace bml
