#include "weights/arcgis_weights.hpp"

#include <bit>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "input/text_encoding.hpp"
#include "read/data_source.hpp"
#include "weights/word_lines.hpp"

namespace bml {
namespace {

// Takes little-endian numbers from the front, and gives 0 past the end.
struct SwmNumbers {
  std::uint64_t take(std::size_t size) {
    is_short = is_short || bytes.size() < size;
    std::uint64_t bits = 0;
    for (std::size_t place = 0; place < size && !is_short; ++place)
      bits |= std::uint64_t{static_cast<unsigned char>(bytes[place])} << (8 * place);
    bytes.remove_prefix(std::min(size, bytes.size()));
    return bits;
  }
  std::string id() { return std::to_string(static_cast<std::int32_t>(take(4))); }
  double weight() { return std::bit_cast<double>(take(8)); }

  std::string_view bytes;
  bool is_short = false;
};

// Parses the body of a .swm file: the number of units and a flag, then each unit's id, number of neighbors, their ids,
// their weights, and the sum of the weights. Returns nothing unless this uses up the bytes exactly.
std::optional<ListedLinks> read_swm_units(SwmNumbers numbers, bool has_one_weight, bool islands_have_sum) {
  LinkCollector collector;
  const std::size_t units = numbers.take(4);
  numbers.take(4);
  for (std::size_t unit = 1; unit <= units && !numbers.is_short; ++unit) {
    const std::string id = numbers.id();
    collector.add_record(id, unit);
    const std::size_t count = numbers.take(4);
    if (count > numbers.bytes.size() / 4) return std::nullopt;
    std::vector<std::string> neighbors(count);
    for (std::string& neighbor : neighbors) neighbor = numbers.id();
    double weight = 0;
    for (std::size_t place = 0; place < count; ++place) {
      if (place == 0 || !has_one_weight) weight = numbers.weight();
      collector.add_link(id, neighbors[place], unit, weight);
    }
    if (count > 0 || islands_have_sum) numbers.weight();
  }
  collector.list.units = units;
  return numbers.is_short || !numbers.bytes.empty() ? std::nullopt : std::optional(std::move(collector.list));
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
    if (auto list = read_swm_units({bytes.substr(end + 1)}, has_one_weight, islands_have_sum)) return std::move(*list);
  }
  fail("{} is damaged or cut short: its units do not fill it. Export the weights again.", source);
}

std::string dbf_id_column(const std::filesystem::path& file, Inputs& inputs) {
  const DataSource source = open_data({.file = file}, {}, inputs);
  return source.table->header().names[neighbor_position(*source.table) - 1];
}

ListedLinks read_dbf_weights(const std::filesystem::path& file, Inputs& inputs) {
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
