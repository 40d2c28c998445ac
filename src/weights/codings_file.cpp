#include "weights/codings_file.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "csv/numbers.hpp"
#include "read/delimited_file.hpp"
#include "read/table_reader.hpp"
#include "read/typed_table.hpp"

namespace bml {
namespace {

// Among numbered codings, a cell such as "NA" would make a coding of its own.
void require_like_labels(const Table& table, const Column& labels) {
  std::vector<Row> words;
  for (Row row = 0; row < table.rows(); ++row) {
    if (!labels.is_missing(row) && !parse_number(labels.levels[labels.codes[row]])) words.push_back(row);
  }
  if (!words.empty() && 2 * words.size() < table.rows()) {
    fail("{}: the coding {} is not a number, as the others are. Correct it.", table.where(words[0]),
         in_quotes(labels.text(words[0])));
  }
}

// The rows of a codings file, by coding.
struct CodingRows {
  CodingRows(const Path& path, const std::vector<std::string>& names, const RowIds& ids, Inputs& inputs);

  // Returns the data row that a cell names, or IdIndex::dropped. `lines` tracks the coding's rows, to refuse repeats.
  Row unit_in(const char* column, Row row, std::unordered_map<Row, std::size_t>& lines, std::string_view what) const {
    const std::string id = table.labels(column).text(row);
    const Row unit = index.require(id, table.source, table.lines[row]);
    const auto [earlier, is_new] = lines.emplace(unit, table.lines[row]);
    if (!is_new && unit != IdIndex::dropped) {
      fail("{}: the id {} is already in coding {}, on line {}. A coding's {} share no row; remove one.",
           table.where(row), in_quotes(id), labels.text(row), earlier->second, what);
    }
    return unit;
  }

  Table table;
  IdIndex index;
  Column labels;
  std::vector<std::vector<Row>> of_coding;
};

CodingRows::CodingRows(const Path& path, const std::vector<std::string>& names, const RowIds& ids, Inputs& inputs)
    : index(ids) {
  const std::vector<ColumnUse> uses{{names[0], true}, {names[1], true}, {names[2], true}};
  const TextFormat format{.missing = std::vector<std::string>{}};
  if (inputs.lent_table(path) != nullptr) inputs.fetch(path, names);
  const TableView* lent = inputs.lent_table(path);
  const auto read = [&](const TableSource& file) {
    const std::vector<std::string>& header = file.header().names;
    if (std::ranges::count(header, names[1]) == 0 &&
        std::ranges::count(header, names[1] == "first" ? "group" : "first") > 0)
      fail("{} lists {}. Set codings.group_size to {}.", shown(path), names[1] == "first" ? "groups" : "pairs",
           names[1] == "first" ? "their size" : "2");
    return read_table(file, uses);
  };
  table = lent != nullptr ? read(TypedTable(*lent, shown(path), format, names))
                          : read(DelimitedFile(Text(inputs.kept_text(path)), shown(path), format, names));
  labels = as_factor(table.labels("coding"));
  require_like_labels(table, labels);
  of_coding.resize(labels.levels.size());
  for (Row row = 0; row < table.rows(); ++row) {
    for (const Table::Entry& entry : table.entries) {
      if (entry.column.is_missing(row))
        fail("{}: {} is empty. Fill it in, or remove the row.", table.where(row), in_quotes(entry.name));
    }
    of_coding[labels.codes[row]].push_back(row);
  }
}

void note_lost(std::size_t lost, std::string_view what, std::vector<std::string>& notes) {
  if (lost == 0) return;
  notes.push_back(fmt::format("codings.file loses {} with the rows that were dropped.", counted(lost, what)));
}

}  // namespace

std::vector<std::vector<Link>> read_codings_file(const Path& path, const RowIds& ids, Inputs& inputs,
                                                 std::vector<std::string>& notes) {
  const CodingRows file(path, {"coding", "first", "second"}, ids, inputs);
  std::vector<std::vector<Link>> codings;
  std::size_t lost = 0;
  for (const std::vector<Row>& rows : file.of_coding) {
    std::unordered_map<Row, std::size_t> lines;
    std::vector<Link>& coding = codings.emplace_back();
    for (const Row row : rows) {
      const Link link{file.unit_in("first", row, lines, "pairs"), file.unit_in("second", row, lines, "pairs")};
      if (link.first != IdIndex::dropped && link.second != IdIndex::dropped) coding.push_back(link);
    }
    lost += rows.size() - coding.size();
  }
  note_lost(lost, "pair", notes);
  return codings;
}

std::vector<std::vector<std::size_t>> read_group_codings_file(const Path& path, std::size_t group_size,
                                                              const RowIds& ids, Inputs& inputs,
                                                              std::vector<std::string>& notes) {
  const CodingRows file(path, {"coding", "group", "id"}, ids, inputs);
  const Column groups = as_factor(file.table.labels("group"));
  std::vector<std::vector<std::size_t>> codings;
  std::size_t lost = 0;
  for (const std::vector<Row>& rows : file.of_coding) {
    std::map<std::uint32_t, std::vector<Row>> rows_of_group;
    for (const Row row : rows) rows_of_group[groups.codes[row]].push_back(row);
    std::unordered_map<Row, std::size_t> lines;
    std::vector<std::size_t>& coding = codings.emplace_back();
    for (auto [group, members] : rows_of_group) {
      if (members.size() != group_size) {
        fail("{}: the group {} of coding {} has {}, and codings.group_size is {}. Make them agree.",
             file.table.where(members[0]), in_quotes(groups.levels[group]), file.labels.text(members[0]),
             counted(members.size(), "row"), group_size);
      }
      for (Row& member : members) member = file.unit_in("id", member, lines, "groups");
      const bool is_whole = std::ranges::count(members, IdIndex::dropped) == 0;
      if (is_whole) coding.insert(coding.end(), members.begin(), members.end());
      lost += is_whole ? 0 : 1;
    }
  }
  note_lost(lost, "group", notes);
  return codings;
}

}  // namespace bml
