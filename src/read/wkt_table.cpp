#include "read/wkt_table.hpp"

#include <numeric>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "input/modules.hpp"

namespace bml {
namespace {

bool starts_as_wkt(std::string_view cell) {
  std::string start = lower_case(cell.substr(0, 50));
  if (start.starts_with("srid=")) start.erase(0, start.find(';') + 1);
  if (start.starts_with("multi")) start.erase(0, 5);
  const auto is_kind = [&](std::string_view kind) {
    const std::size_t next = start.find_first_not_of(" zm", kind.size());
    return start.starts_with(kind) && next != std::string::npos &&
           (start[next] == '(' || start.substr(next) == "empty");
  };
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"point", "polygon", "linestring", "geometrycollection"}, is_kind);
}

// Wraps a table, and appends the two coordinate columns of its geometry.
class TableWithPoints final : public TableSource {
 public:
  TableWithPoints(std::unique_ptr<TableSource> table, std::size_t wkt, std::vector<LayerColumn> axes)
      : TableSource(table->source(), table->format(), table->line_word()),
        table_(std::move(table)),
        axes_(std::move(axes)),
        width_(table_->header().names.size()) {
    header_ = table_->header();
    footer_ = table_->footer();
    lines_ = table_->lines();
    // Columns without a name are passed over.
    header_.names[wkt].clear();
    for (const std::string axis : {geometry_east, geometry_north}) {
      std::ranges::replace(header_.names, axis, std::string());
      header_.names.push_back(axis);
    }
  }

  void keep(std::span<const Row> rows) override {
    table_->keep(rows);
    lines_ = table_->lines();
    for (LayerColumn& axis : axes_) axis.numbers = picked(axis.numbers, rows);
  }

  std::optional<Column> typed_column(std::size_t position, bool as_label) const override {
    return position < width_ ? table_->typed_column(position, as_label) : Column{axes_[position - width_].numbers};
  }

  std::map<double, std::string> value_labels(std::size_t position) const override {
    return table_->value_labels(position);
  }

  void split(std::size_t row, std::vector<Cell>& cells) const override {
    table_->split(row, cells);
    cells.resize(width_ + 2);
  }

  void spell(std::size_t row, std::span<const std::size_t> positions, std::vector<std::string>& texts) const override {
    std::vector<std::size_t> inner(positions.begin(), positions.end());
    for (std::size_t& position : inner) position = position < width_ ? position : 0;
    table_->spell(row, inner, texts);
    for (std::size_t index = 0; index < positions.size(); ++index) {
      if (positions[index] >= width_) texts[index] = fmt::format("{}", axes_[positions[index] - width_].numbers[row]);
    }
  }

 private:
  std::unique_ptr<TableSource> table_;
  std::vector<LayerColumn> axes_;
  std::size_t width_;
};

}  // namespace

std::vector<std::string> wkt_columns(const TableSource& table) {
  const MissingMarks marks(table.format());
  std::vector<std::size_t> open(table.header().names.size());
  std::iota(open.begin(), open.end(), 0);
  std::vector<std::string> found;
  std::vector<std::string> cells;
  for (std::size_t row = 0; row < std::min<std::size_t>(table.rows(), 1000) && !open.empty(); ++row) {
    table.spell(row, open, cells);
    std::vector<std::size_t> still_open;
    for (std::size_t index = 0; index < open.size(); ++index) {
      if (starts_as_wkt(cells[index])) {
        found.push_back(table.header().names[open[index]]);
      } else if (row == 0 || marks.match(cells[index])) {
        still_open.push_back(open[index]);
      }
    }
    open = std::move(still_open);
  }
  return found;
}

void take_geometry_from(const std::string& column, const LayerRequest& request, DataSource& source) {
  const TableSource& table = *source.table;
  const std::size_t position = table.position_of(column);
  const MissingMarks marks(table.format());
  std::vector<std::string> cell;
  const auto text_of = [&](std::size_t row) {
    table.spell(row, {&position, 1}, cell);
    return marks.match(cell[0]) ? "" : cell[0];
  };
  SpatialLayer layer{.text_fields = std::move(source.layer.text_fields)};
  reader_function<ReadWkt>("GDAL", read_wkt_symbol, "The WKT in " + table.source())(request, table.rows(), text_of,
                                                                                    layer);
  if (!layer.error.empty())
    fail("{}, column {}: cannot use {}: {}", table.where(layer.features), in_quotes(column),
         in_quotes(text_of(layer.features)), layer.error);
  source.table = std::make_unique<TableWithPoints>(std::move(source.table), position, std::move(layer.columns));
  source.layer = std::move(layer);
}

}  // namespace bml
