#include "weights/id_reading.hpp"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "core/wording.hpp"
#include "csv/numbers.hpp"

namespace bml {
namespace {

std::string without_padding(std::string id) {
  // R writes the number 100000 as 1e+05.
  if (const auto number = parse_number(id); number && id.find("e+") != std::string::npos)
    id = fmt::format("{}", *number);
  if (id.ends_with(".0")) id.resize(id.size() - 2);
  const bool is_digits = !id.empty() && id.find_first_not_of("0123456789") == std::string::npos;
  return is_digits ? id.erase(0, std::min(id.size() - 1, id.find_first_not_of('0'))) : id;
}

// Programs that read ids as numbers drop leading zeros, so these are ignored if the ids on each side stay distinct.
void match_padded_ids(const RowIds& ids, const IdIndex& index, const ListedLinks& list, IdReading& reading) {
  std::unordered_map<std::string, std::string> spellings;
  for (const std::string& id : ids.kept.levels) {
    if (!spellings.emplace(without_padding(id), id).second) return;
  }
  std::set<std::string> seen;
  if (!std::ranges::all_of(list.ids, [&](const std::string& id) { return seen.insert(without_padding(id)).second; }))
    return;
  std::erase_if(reading.unknown, [&](std::uint32_t place) {
    const auto spelling = spellings.find(without_padding(list.ids[place]));
    if (spelling == spellings.end()) return false;
    reading.rows[place] = index.find(spelling->second).value_or(IdIndex::dropped);
    reading.padded.push_back(place);
    return true;
  });
}

}  // namespace

std::string IdReading::words() const { return column ? "the column " + in_quotes(*column) : "row numbers"; }
std::string IdReading::setting() const { return column ? in_quotes(*column) : "false"; }

IdReading read_by_column(const std::optional<std::string>& column, const RowIds& ids, const ListedLinks& list) {
  const IdIndex index(ids);
  IdReading reading{column};
  for (const std::string& id : list.ids) {
    const auto row = index.find(id);
    if (!row) reading.unknown.push_back(reading.rows.size());
    reading.rows.push_back(row.value_or(IdIndex::dropped));
  }
  if (!reading.fits() && ids.kept.is_text()) match_padded_ids(ids, index, list, reading);
  return reading;
}

IdReading read_by_position(RowIds positions, const ListedLinks& list) {
  const double shift = has_id(list, 0) ? 1 : 0;
  for (Column* column : {&positions.kept, &positions.dropped}) {
    for (double& number : column->numbers) number -= shift;
  }
  return read_by_column(std::nullopt, positions, list);
}

bool has_id(const ListedLinks& list, std::size_t number) {
  return std::ranges::any_of(list.ids, [&](const std::string& id) { return parse_number(id) == number; });
}

bool lacks_only_whole_units(const IdReading& reading, const ListedLinks& list) {
  std::vector<std::size_t> mentions(list.ids.size());
  for (const ListedLinks::Mention& record : list.records) mentions[record.id] = 2;
  // A list may give each link once, so any two mentions make a unit.
  for (const ListedLinks::Entry& link :
       list.records.empty() ? std::span(list.links) : std::span<const ListedLinks::Entry>()) {
    ++mentions[link.from];
    ++mentions[link.to];
  }
  return 2 * reading.unknown.size() < list.ids.size() &&
         std::ranges::all_of(reading.unknown, [&](std::uint32_t id) { return mentions[id] >= 2; });
}

RowsOfUnits::RowsOfUnits(const RowIds& ids, const std::vector<std::uint32_t>& groups) : rows_(ids.kept.size()) {
  const IdIndex index(ids);
  for (Row row = 0; row < rows_.size() && !repeated_; ++row) {
    if (ids.kept.is_missing(row)) continue;
    const std::string id = ids.kept.text(row);
    if (!rows_[index.find(id).value_or(row)].emplace(groups[row], row).second) repeated_ = id;
  }
}

std::vector<std::pair<Row, Row>> RowsOfUnits::couples(Row first, Row second) const {
  std::vector<std::pair<Row, Row>> found;
  for (const auto& [group, row] : rows_[first]) {
    if (const auto other = rows_[second].find(group); other != rows_[second].end())
      found.emplace_back(row, other->second);
  }
  return found;
}

}  // namespace bml
