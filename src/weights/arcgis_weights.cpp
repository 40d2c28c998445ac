#include "weights/arcgis_weights.hpp"

#include "core/decoder.hpp"
#include "core/fail.hpp"
#include "core/wording.hpp"
#include "input/text_encoding.hpp"
#include "read/data_source.hpp"
#include "weights/word_lines.hpp"

namespace bml {
namespace {

std::string swm_id(Decoder& numbers) { return std::to_string(static_cast<std::int32_t>(numbers.word(4))); }

// Parses the body of a .swm file: the number of units and a flag, then each unit's id, number of neighbors, their ids,
// their weights, and the sum of the weights. Returns nothing unless this uses up the bytes exactly.
std::optional<ListedLinks> read_swm_units(Decoder numbers, bool has_one_weight, bool islands_have_sum) {
  LinkCollector collector;
  const std::size_t units = numbers.word(4);
  numbers.word(4);
  for (std::size_t unit = 1; unit <= units && numbers.is_sound(); ++unit) {
    const std::string id = swm_id(numbers);
    collector.add_record(id, unit);
    const std::size_t count = numbers.word(4);
    if (count > numbers.remaining() / 4) return std::nullopt;
    std::vector<std::string> neighbors(count);
    for (std::string& neighbor : neighbors) neighbor = swm_id(numbers);
    double weight = 0;
    for (std::size_t place = 0; place < count; ++place) {
      if (place == 0 || !has_one_weight) weight = numbers.number();
      collector.add_link(id, neighbors[place], unit, weight);
    }
    if (count > 0 || islands_have_sum) numbers.number();
  }
  collector.list.units = units;
  return !numbers.is_sound() || numbers.remaining() > 0 ? std::nullopt : std::optional(std::move(collector.list));
}

std::size_t neighbor_position(const TableSource& table) {
  const std::vector<std::string>& names = table.header().names;
  const auto found = std::ranges::find_if(names, [](const std::string& name) { return same_letters(name, "NID"); });
  if (found == names.begin() || found == names.end())
    fail("{} has the columns {}. As ArcGIS weights it needs the id, NID and WEIGHT; export other links as CSV.",
         table.source(), listed(names));
  return found - names.begin();
}

}  // namespace

// The first line is "ID;system", or "VERSION@10.1;UNIQUEID@ID;..." since that version.
std::string swm_id_column(std::string_view bytes, const std::string& source) {
  std::string_view header = bytes.substr(0, bytes.find('\n'));
  if (header.size() == bytes.size() || header.find(';') == std::string_view::npos)
    fail("{} does not start as an ArcGIS .swm file does. Export the weights again.", source);
  constexpr std::string_view key = "UNIQUEID@";
  if (const std::size_t at = header.find(key); at != std::string_view::npos) header.remove_prefix(at + key.size());
  return decode_text(std::string(header.substr(0, header.find(';'))), source);
}

ListedLinks read_swm(std::string_view bytes, const std::string& source) {
  const std::size_t end = bytes.find('\n');
  const bool has_one_weight = lower_case(bytes.substr(0, end)).find("fixedweights@true") != std::string::npos;
  // libpysal writes a sum for an island too, and ArcGIS does not.
  for (const bool islands_have_sum : {false, true}) {
    if (auto list = read_swm_units(Decoder(bytes.substr(end + 1)), has_one_weight, islands_have_sum))
      return std::move(*list);
  }
  fail("{} is damaged or cut short: its units do not fill it. Export the weights again.", source);
}

std::string dbf_id_column(const Path& file, Inputs& inputs) {
  const DataSource source = open_data({.file = file}, {}, inputs);
  return source.table->header().names[neighbor_position(*source.table) - 1];
}

ListedLinks read_dbf_weights(const Path& file, Inputs& inputs) {
  const DataSource source = open_data({.file = file}, {.columns = {"WEIGHT"}, .all_columns = true}, inputs);
  const TableSource& table = *source.table;
  std::vector<std::size_t> positions{neighbor_position(table) - 1, neighbor_position(table)};
  if (std::ranges::count(table.header().names, "WEIGHT") > 0) positions.push_back(table.position_of("WEIGHT"));
  LinkCollector collector;
  std::vector<std::string> cells;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    table.spell(row, positions, cells);
    const auto weight = cells.size() > 2 ? parse_weight(cells[2]) : std::nullopt;
    if (cells[0].empty() || cells[1].empty() || (cells.size() > 2 && !weight))
      fail("{}: expected two ids and a weight. Correct or remove the record.", table.where(row));
    if (weight != 0) collector.add_link(cells[0], cells[1], row + 1, weight);
  }
  return std::move(collector.list);
}

}  // namespace bml
