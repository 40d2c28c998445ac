#include "read/codings_file.hpp"

#include <unordered_map>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "read/delimited_file.hpp"
#include "read/numbers.hpp"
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

}  // namespace

std::vector<std::vector<Link>> read_codings_file(const std::filesystem::path& path, const RowIds& ids, Inputs& inputs,
                                                 std::vector<Warning>& warnings) {
  const std::vector<std::string> names{"coding", "first", "second"};
  const std::vector<ColumnUse> uses{{names[0], true}, {names[1], true}, {names[2], true}};
  const TextFormat format{.missing = std::vector<std::string>{}};
  const TableView* lent = inputs.lent_table(path);
  const Table table = lent != nullptr
                          ? read_table(TypedTable(*lent, shown(path), format, names), uses)
                          : read_table(DelimitedFile(inputs.kept_text(path), shown(path), format, names), uses);
  const Column labels = as_factor(table.labels("coding"));
  require_like_labels(table, labels);
  std::vector<std::vector<Row>> rows_of_coding(labels.levels.size());
  for (Row row = 0; row < table.rows(); ++row) {
    for (const Table::Entry& entry : table.entries) {
      if (entry.column.is_missing(row))
        fail("{}: {} is empty. Fill it in, or remove the row.", table.where(row), in_quotes(entry.name));
    }
    rows_of_coding[labels.codes[row]].push_back(row);
  }

  const IdIndex index(ids);
  std::vector<std::vector<Link>> codings;
  std::size_t lost = 0;
  for (const std::vector<Row>& rows : rows_of_coding) {
    std::unordered_map<Row, std::size_t> line_of_unit;
    const auto unit_in = [&](const char* column, Row row) {
      const std::string id = table.labels(column).text(row);
      const Row unit = index.require(id, table.source, table.lines[row]);
      const auto [earlier, is_new] = line_of_unit.emplace(unit, table.lines[row]);
      if (!is_new && unit != IdIndex::dropped) {
        fail("{}: the id {} is already in coding {}, on line {}. A coding's pairs share no row; remove one.",
             table.where(row), in_quotes(id), labels.text(row), earlier->second);
      }
      return unit;
    };
    std::vector<Link>& coding = codings.emplace_back();
    for (const Row row : rows) {
      const Link link{unit_in("first", row), unit_in("second", row)};
      if (link.first != IdIndex::dropped && link.second != IdIndex::dropped) coding.push_back(link);
    }
    lost += rows.size() - coding.size();
  }
  if (lost > 0) {
    warnings.push_back({"dropped_pairs",
                        fmt::format("codings.file loses {} with the rows that were dropped.", counted(lost, "pair"))});
  }
  return codings;
}

}  // namespace bml
