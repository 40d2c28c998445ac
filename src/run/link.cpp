// The command that turns a host's polygons or weights into links between the rows of its table.
#include <algorithm>
#include <array>
#include <cmath>

#include "config/keys.hpp"
#include "config/section.hpp"
#include "core/wording.hpp"
#include "input/column_view.hpp"
#include "prepare/dataset_graph.hpp"
#include "read/data_source.hpp"
#include "read/table_reader.hpp"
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

// The lent table or the file that the weights are for, of which it reads what may identify a row.
class LinkedData {
 public:
  LinkedData(const Request& request, const Section& root, Inputs& inputs) {
    // A study's layout has other keys beside these.
    const bool is_lent = request.tables.contains("data");
    Json given;
    for (const char* key : {"file", "id", "coordinates", "geographic", "geometry", "layer", "delimiter", "decimal",
                            "encoding", "missing"}) {
      if (root.section("data").has(key)) given["data"][key] = root.section("data").given(key);
    }
    if (is_lent) given["data"]["file"] = "data";
    validate_keys(given, ConfigKind::fit);
    Json resolved;
    const Path folder = request.folder;
    config_ = read_data_config(Section(given, resolved, folder).section("data"), true);
    if (const Json& unit = root.section("data").section("panel").given("unit"); unit.is_string())
      unit_ = unit.get<std::string>();
    LayerRequest wanted{.all_columns = !is_lent};
    for (const Json& name : {root.section("neighbors").given("id"), Json(config_.id.value_or("")), Json(unit_)}) {
      if (name.is_string() && !name.get_ref<const std::string&>().empty())
        wanted.columns.push_back(name.get<std::string>());
    }
    if (config_.coordinates) std::ranges::copy(*config_.coordinates, std::back_inserter(wanted.columns));
    source_ = open_data(config_, wanted, inputs);
    if (is_panel()) find_first_rows();
  }

  bool is_panel() const { return !unit_.empty(); }
  std::size_t rows() const { return is_panel() ? first_rows_.size() : source_.table->rows(); }
  bool has(const std::string& name) const { return std::ranges::count(source_.table->header().names, name) == 1; }
  std::optional<std::string> own_id() const { return is_panel() ? unit_ : config_.id; }

  Column of_units(Column of_rows) const { return is_panel() ? of_rows.select(first_rows_) : std::move(of_rows); }
  RowLabels labels(const std::string& name) const {
    return {name, of_units(read_table(*source_.table, {{name, true}}).labels(name))};
  }

  std::vector<RowLabels> columns_that_start(const std::function<bool(const std::string&)>& passes) const {
    std::vector<RowLabels> found;
    std::vector<std::string> cell;
    const std::vector<std::string>& names = source_.table->header().names;
    for (std::size_t position = 0; position < names.size() && rows() > 0; ++position) {
      source_.table->spell(is_panel() ? first_rows_[0] : 0, {&position, 1}, cell);
      try {
        if (has(names[position]) && passes(cell[0])) found.push_back(labels(names[position]));
      } catch (const InputError&) {
        // A column that nobody named must not stop the fit.
        continue;
      }
    }
    return found;
  }

  // Gives none where the coordinates are not numbers, which the fit will say.
  std::vector<Point3> places() const {
    if (!config_.coordinates && !source_.layer.has_geometry) return {};
    const auto [east_name, north_name] =
        config_.coordinates.value_or(std::array<std::string, 2>{geometry_east, geometry_north});
    const Table table = read_table(*source_.table, {{east_name}, {north_name}});
    const std::vector<double> east = of_units(table.values(east_name)).numbers;
    const std::vector<double> north = of_units(table.values(north_name)).numbers;
    const bool is_geographic = config_.geographic.value_or(source_.layer.geographic);
    std::vector<Point3> places(std::min(east.size(), north.size()));
    for (std::size_t row = 0; row < places.size(); ++row)
      places[row] = is_geographic ? on_sphere({east[row], north[row]}) : Point3{east[row], north[row], 0};
    return places;
  }

 private:
  void find_first_rows() {
    const Column units = as_factor(read_table(*source_.table, {{unit_, true}}).labels(unit_));
    std::vector<bool> is_seen(units.levels.size());
    for (Row row = 0; row < units.size(); ++row) {
      if (units.is_missing(row) || is_seen[units.codes[row]]) continue;
      is_seen[units.codes[row]] = true;
      first_rows_.push_back(row);
    }
  }

  DataConfig config_;
  DataSource source_;
  std::string unit_;
  std::vector<Row> first_rows_;
};

// Lists what the ids may refer to: what neighbors.id names; or else a panel's units; or else data.id and the row names.
std::vector<RowLabels> labels_for(const Json& named, const LinkedData& data,
                                  const std::optional<RowLabels>& row_names) {
  if (named.is_string()) {
    if (row_names && named == row_names->name) return {{row_names->name, data.of_units(row_names->values)}};
    if (!data.has(named))
      fail("neighbors.id is {}, but the data has no such column. Check its spelling.", json_line(named));
    return {data.labels(named)};
  }
  std::vector<RowLabels> labels;
  if (const auto id = data.own_id(); id && named.is_null()) labels.push_back(data.labels(*id));
  if (row_names && !data.is_panel() && named.is_null()) labels.push_back(*row_names);
  return labels;
}

SparseWeights links_of_units(const Request& request, const ConfigFile& file, const Section& root, Dataset& remarks) {
  const Json& named = root.section("neighbors").given("id");
  const LentLinks lent = loans_of(request, "").links[full_path("", "units")];
  UnitJoin join{.ids = labels_in(lent_column(request, "units")),
                .weights = {{lent.links.begin(), lent.links.end()}, {lent.values.begin(), lent.values.end()}},
                .is_settled = !named.is_null(),
                .first_row = root.get("first_row", 0.0)};
  if (lent.values.size() != lent.links.size() ||
      std::ranges::any_of(lent.links, [&](Link link) { return std::max(link.first, link.second) >= join.ids.size(); }))
    fail("the links and the weights of neighbors do not fit its units. Build it again.");
  if (!std::ranges::all_of(lent.values, [](double value) { return std::isfinite(value); }))
    fail("neighbors has a weight that is missing or infinite. Give finite ones.");
  if (!request.tables.contains("data") && !root.section("data").has("file")) {
    if (named.is_string()) fail("a layout that is not a table has no column for neighbors.id. Leave it out.");
    join.rows = join.ids.size();
    join.is_settled = true;
    return join_units(join, remarks.warnings, remarks.notes);
  }

  Inputs inputs = inputs_of(request, file);
  const LinkedData data(request, root, inputs);
  std::optional<RowLabels> row_names;
  if (request.tables.contains("data")) {
    row_names = {lent_column(request, "rows").name, labels_in(lent_column(request, "rows"))};
    if (row_names->values.size() != length_of(lent_column(request, "data")))
      fail(R"(the tables "rows" and "data" differ in length. Lend a label for each row.)");
    join.row_names = row_names->name;
  }
  join.rows = data.rows();
  join.is_panel = data.is_panel();
  join.labels = labels_for(named, data, row_names);
  join.other_columns = [&](const auto& passes) { return data.columns_that_start(passes); };
  if (!join.is_settled) join.places = data.places();
  return join_units(join, remarks.warnings, remarks.notes);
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
                                                            : links_of_units(request, file, root, dataset);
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
