#include "prepare/config_guess.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include <fmt/ranges.h>

#include "analysis/model_check.hpp"
#include "config/analysis_config.hpp"
#include "config/keys.hpp"
#include "config/section.hpp"
#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/wording.hpp"
#include "family/family.hpp"
#include "prepare/coordinates.hpp"
#include "read/data_source.hpp"
#include "read/panel_columns.hpp"
#include "read/period_column.hpp"
#include "read/table_reader.hpp"
#include "read/wkt_table.hpp"

namespace bml {
namespace {

using ColumnNames = std::vector<std::string>;
using NameTest = std::function<bool(std::string_view)>;

NameTest one_of(std::vector<std::string> words) {
  return [words = std::move(words)](std::string_view name) {
    std::string letters = lower_case(name);
    std::erase_if(letters, [](char letter) { return letter == '_' || letter == '.' || letter == ' '; });
    return std::find(words.begin(), words.end(), letters) != words.end();
  };
}

bool is_id_name(std::string_view name) {
  const std::string lower = lower_case(name);
  if (lower.ends_with("centroid")) return false;
  return lower.starts_with("id_") || lower.ends_with("_id") || lower.ends_with(" id") || name.ends_with("ID") ||
         name.ends_with("Id") || name.ends_with("KEY") || lower.ends_with("_key") || lower.ends_with("code") ||
         lower.ends_with("fips") || lower.starts_with("geoid") ||
         one_of({"id", "fid", "gid", "oid", "uid", "objectid", "polyid", "key", "pin", "unnamed:0", "areakey",
                 "gisjoin", "tract", "fipsno", "insee", "ags"})(name);
}

// Matches coordinate names such as X_CENTROID, POINT_X and coords.x1.
NameTest names_axis(const std::string& axis, const std::string& number) {
  std::vector<std::string> words{"coordsx" + number};
  for (const char* word :
       {"coord",      "coords",     "coordinate", "point",       "centroid", "center", "centre", "cent",
        "cen",        "cntrd",      "inside",     "pos",         "loc",      "utm",    "c",      "ctr",
        "centr",      "crd",        "coor",       "coordinates", "co",       "geo",    "gps",    "map",
        "proj",       "pt",         "m",          "km",          "ft",       "wgs",    "wgs84",  "koord",
        "koordinate", "coordenada", "coordonnee", "location",    "position"})
    words.insert(words.end(), {axis + word, word + axis});
  return one_of(std::move(words));
}

using AxisNames = std::pair<NameTest, NameTest>;

// The surest names come first.
std::vector<AxisNames> axis_names() {
  return {{one_of({"east", "easting", "eastings", "utme", "utmx", "utmeast", "utmeasting", "eastutm", "oseast", "bnge",
                   "rechtswert", "este"}),
           one_of({"north", "northing", "northings", "utmn", "utmy", "utmnorth", "utmnorthing", "northutm", "osnorth",
                   "bngn", "hochwert", "norte"})},
          {is_longitude_name, is_latitude_name},
          {names_axis("x", "1"), names_axis("y", "2")},
          {one_of({"x"}), one_of({"y"})},
          {one_of({"col", "column"}), one_of({"row"})}};
}

// Whether two columns all but give each other, as one map's axis does in two reference systems.
bool move_together(const std::vector<double>& first, const std::vector<double>& second, double least_correlation) {
  std::vector<Row> rows;
  for (Row row = 0; row < first.size(); ++row) {
    if (std::isfinite(first[row] + second[row])) rows.push_back(row);
  }
  const auto centered = [&](const std::vector<double>& all) {
    std::vector<double> values = picked(all, rows);
    const double mean = std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
    for (double& value : values) value -= mean;
    return values;
  };
  const std::vector<double> a = centered(first);
  const std::vector<double> b = centered(second);
  const auto dot = [](const auto& x, const auto& y) { return std::inner_product(x.begin(), x.end(), y.begin(), 0.0); };
  return std::abs(dot(a, b)) > least_correlation * std::sqrt(dot(a, a) * dot(b, b));
}

bool fit_the_globe(const Table& table, const std::string& east, const std::string& north) {
  const auto stays_within = [&](const std::string& name, double limit) {
    const std::vector<double>& values = table.numbers(name);
    return std::none_of(values.begin(), values.end(), [&](double value) { return std::abs(value) > limit; });
  };
  return stays_within(east, 360) && stays_within(north, 90);
}

class Guesser {
 public:
  explicit Guesser(const DataSource& source) : source_(source) {
    const ColumnNames& all = source.table->header().names;
    std::map<std::string_view, std::size_t> times_named;
    for (const std::string& name : all) ++times_named[name];
    std::vector<ColumnUse> uses;
    // This is far more columns than a guessed formula needs.
    constexpr std::size_t most_columns = 300;
    for (const std::string& name : all) {
      const bool is_geometry = name == geometry_east || name == geometry_north;
      if (name.empty() || is_geometry || uses.size() == most_columns || times_named[name] > 1) continue;
      uses.push_back({name, is_id_name(name)});
    }
    table_ = read_table(*source.table, uses);
    for (Table::Entry& entry : table_.entries) {
      if (!entry.column.level_numbers.empty()) entry.column = entry.column.without_signs();
      const std::vector<double>& values = entry.column.numbers;
      const auto usable =
          std::count_if(values.begin(), values.end(), [](double value) { return std::isfinite(value); });
      const bool has_infinity =
          std::any_of(values.begin(), values.end(), [](double value) { return std::isinf(value); });
      if (!entry.as_label && !has_infinity && 2 * static_cast<std::size_t>(usable) > table_.rows())
        numeric_.push_back(entry.name);
    }
  }

  Json id() const {
    for (const Table::Entry& entry : table_.entries) {
      if (entry.as_label && as_factor(entry.column).levels.size() == table_.rows()) return entry.name;
    }
    return nullptr;
  }

  ColumnNames coordinates() const {
    const std::vector<AxisNames> spellings = axis_names();
    for (const auto& [is_east, is_north] : spellings) {
      const auto east = std::find_if(numeric_.begin(), numeric_.end(), is_east);
      const auto north = std::find_if(numeric_.begin(), numeric_.end(), is_north);
      if (east != numeric_.end() && north != numeric_.end() && east != north) return {*east, *north};
    }
    for (const Table::Entry& entry : table_.entries) {
      const auto is_named_so = [&](const auto& names) { return names.first(entry.name) || names.second(entry.name); };
      if (!source_.layer.has_geometry && !entry.column.number_fault.empty() &&
          std::any_of(spellings.begin(), spellings.end(), is_named_so))
        fail("{}", entry.column.number_fault);
    }
    return {};
  }

  std::optional<std::string> period(const ColumnNames& coordinates) const {
    const auto is_numeric = [&](const std::string& name) {
      return std::count(numeric_.begin(), numeric_.end(), name) > 0;
    };
    if (coordinates.empty() || !std::all_of(coordinates.begin(), coordinates.end(), is_numeric)) return std::nullopt;
    const std::vector<Row> rows =
        select_rows(table_, {{coordinates[0]}, {coordinates[1]}}, std::nullopt, std::nullopt).kept;
    if (rows.empty()) return std::nullopt;
    return find_period_column(*source_.table, picked(table_.numbers(coordinates[0]), rows),
                              picked(table_.numbers(coordinates[1]), rows), picked(table_.lines, rows));
  }

  bool are_degrees(const ColumnNames& names) const {
    const std::vector<Row> rows = select_rows(table_, {{names[0]}, {names[1]}}, std::nullopt, std::nullopt).kept;
    return is_longitude_name(names[0]) && is_latitude_name(names[1]) && !rows.empty() &&
           could_be_degrees({picked(table_.numbers(names[0]), rows), picked(table_.numbers(names[1]), rows)});
  }

  // Lists the columns that hold coordinates, whether or not those are the ones in use. A bare x and y are as often a
  // predictor and a response, so their values must show it.
  ColumnNames columns_of_places(const ColumnNames& in_use) const {
    ColumnNames found = in_use;
    for (const auto& [is_east, is_north] : axis_names()) {
      if (is_east("x") || std::ranges::none_of(numeric_, is_east) || std::ranges::none_of(numeric_, is_north)) continue;
      for (const std::string& name : numeric_) {
        if (is_east(name) || is_north(name)) found.push_back(name);
      }
    }
    if (in_use.empty()) return found;
    Table axes;
    if (in_use[0] == geometry_east) axes = read_table(*source_.table, {{geometry_east}, {geometry_north}});
    for (const std::string& name : in_use) {
      if (std::ranges::count(numeric_, name) > 0) axes.entries.push_back({name, false, table_.values(name)});
    }
    const auto follows_axis = [&](const std::string& name, double least_correlation) {
      return std::ranges::any_of(axes.entries, [&](const Table::Entry& axis) {
        return move_together(axis.column.numbers, table_.values(name).numbers, least_correlation);
      });
    };
    ColumnNames bare;
    for (const std::string& name : numeric_) {
      if (one_of({"x", "y"})(name) && follows_axis(name, 0.9)) bare.push_back(name);
      if (table_.rows() >= 20 && follows_axis(name, 0.9999)) found.push_back(name);
    }
    if (bare.size() > 1) found.insert(found.end(), bare.begin(), bare.end());
    return found;
  }

  // Picks a response that the family takes, and a few numeric predictors. Each is added only if the model can still be
  // fitted.
  std::string formula(const ColumnNames& taken, Family family) const {
    ColumnNames candidates = numeric_;
    std::erase_if(candidates,
                  [&](const std::string& name) { return std::find(taken.begin(), taken.end(), name) != taken.end(); });
    std::stable_partition(candidates.begin(), candidates.end(),
                          one_of({"y", "price", "saleprice", "response", "outcome", "target", "yield", "crime"}));
    const std::size_t most_predictors = std::clamp<std::size_t>(table_.rows() / 20, 1, 6);
    const ResponseRule* rule = spec_of(family).response_rule();
    ColumnNames responses = candidates;
    std::erase_if(responses, [&](const std::string& name) {
      const auto is_refused = [&](double value) { return !std::isnan(value) && !rule->allows(value); };
      return rule != nullptr && std::ranges::any_of(table_.values(name).numbers, is_refused);
    });
    // A family for counts takes any amount, but counts are the better guess.
    if (rule != nullptr && !rule->is_binary)
      std::ranges::stable_partition(responses, [&](const std::string& name) { return holds_counts(name); });
    const auto response =
        std::ranges::find_if(responses, [&](const std::string& name) { return can_be_fitted({name}); });
    if (response == responses.end()) {
      fail("{} has no numeric column that could be the response{}. Correct its cells, or give --set model.formula=...",
           source_.table->source(), rule != nullptr ? fmt::format(", which must be {}", rule->values) : "");
    }
    ColumnNames chosen{*response};
    for (const std::string& name : candidates) {
      if (chosen.size() > most_predictors || name == *response) continue;
      chosen.push_back(name);
      if (!can_be_fitted(chosen)) chosen.pop_back();
    }
    for (std::string& name : chosen) name = r_name(name);
    if (chosen.size() == 1) chosen.emplace_back("1");
    return fmt::format("{} ~ {}", chosen[0], fmt::join(chosen.begin() + 1, chosen.end(), " + "));
  }

 private:
  bool holds_counts(const std::string& name) const {
    const std::vector<double>& values = table_.values(name).numbers;
    return std::ranges::none_of(values, [](double value) { return value > std::floor(value); }) &&
           std::ranges::any_of(values, [](double value) { return value > 1; });
  }

  bool can_be_fitted(const ColumnNames& names) const {
    std::vector<ColumnUse> uses;
    for (const std::string& name : names) uses.push_back({name});
    const std::vector<Row> rows = select_rows(table_, uses, std::nullopt, std::nullopt).kept;
    if (2 * rows.size() <= table_.rows()) return false;
    Frame frame{table_.values(names[0]).select(rows).numbers};
    for (auto name = names.begin() + 1; name != names.end(); ++name)
      frame.predictors.push_back({*name, table_.values(*name).select(rows).numbers});
    try {
      check_model(frame);
    } catch (const MemoryShortage&) {
      throw;
    } catch (const InputError&) {
      return false;
    }
    return true;
  }

  const DataSource& source_;
  Table table_;
  ColumnNames numeric_;
};

}  // namespace

Json guess_config(Json document) {
  validate_keys(document, ConfigKind::fit);
  Json resolved;
  const Path here;
  DataConfig config = read_data_config(Section(document, resolved, here).section("data"));
  config.seeks_geometry = false;
  Inputs inputs;
  DataSource source = open_data(config, {.all_columns = true}, inputs);
  Json data = document["data"];
  // Columns that are merely called x and y yield to WKT.
  if (const ColumnNames wkt = wkt_columns(*source.table);
      !wkt.empty() && !source.layer.has_geometry && !config.coordinates) {
    if (const ColumnNames named = Guesser(source).coordinates(); named.empty() || same_letters(named[0], "x")) {
      take_geometry_from(wkt[0], {.geographic = config.geographic}, source);
      data["geometry"] = wkt[0];
    }
  }
  const Guesser guesser(source);
  data["file"] = config.file.string();
  if (!config.id) data["id"] = guesser.id();
  const ColumnNames coordinates =
      config.coordinates ? ColumnNames(config.coordinates->begin(), config.coordinates->end()) : guesser.coordinates();
  if (!config.coordinates && !source.layer.has_geometry && !coordinates.empty()) {
    data["coordinates"] = coordinates;
    if (!data.contains("geographic")) data["geographic"] = guesser.are_degrees(coordinates);
  }
  // GeoJSON is in degrees by its standard, but is often written without heed of it.
  if (!config.geographic && source.layer.geographic &&
      !fit_the_globe(read_table(*source.table, {{geometry_east}, {geometry_north}}), geometry_east, geometry_north))
    data["geographic"] = false;
  if (coordinates.empty() && !source.layer.has_geometry && !document.contains("neighbors")) {
    fail(
        R"(no two columns of {} are named like coordinates. Its columns are {}. Name them with --set 'data.coordinates=["a", "b"]', or give a weights file with --set neighbors.file=...)",
        source.table->source(), listed(source.table->header().names, 30));
  }
  const bool is_from_geometry = source.layer.has_geometry && !config.coordinates;
  ColumnNames taken =
      guesser.columns_of_places(is_from_geometry ? ColumnNames{geometry_east, geometry_north} : coordinates);
  if (config.id) taken.push_back(*config.id);
  if (!data.contains("panel")) {
    if (const auto panel = find_panel_columns(*source.table, guesser.period(coordinates)))
      data["panel"] = {{"unit", panel->unit}, {"time", panel->time}};
  }
  for (const Json& column : data.value("panel", Json())) taken.push_back(column.get<std::string>());
  Json guessed{{"data", data}, {"model", document.value("model", Json::object())}};
  if (!guessed["model"].contains("formula"))
    guessed["model"]["formula"] = guesser.formula(taken, family_in(guessed["model"]));
  document.erase("model");
  if (source.layer.has_polygons) guessed["neighbors"] = {{"type", "queen"}};
  document.erase("data");
  guessed.update(document);
  for (const char* section : {"neighbors", "codings"}) {
    if (guessed.contains(section) && guessed[section].contains("file"))
      guessed[section]["file"] = full_path(here, guessed[section]["file"]);
  }
  if (!guessed.contains("neighbors") && source.table->rows() <= NeighborRule{}.k) guessed["neighbors"] = {{"k", 1}};
  return guessed;
}

}  // namespace bml
