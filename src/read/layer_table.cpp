#include "read/layer_table.hpp"

#include <cmath>
#include <numeric>
#include <set>

#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/wording.hpp"
#include "input/modules.hpp"
#include "input/text_encoding.hpp"
#include "read/delimited_file.hpp"
#include "read/typed_table.hpp"

namespace bml {
namespace {

// Owns the values that the columns of a layer's table point to.
struct LayerStorage {
  struct Coded {
    std::vector<std::int32_t> codes;
    std::vector<std::uint8_t> missing;
    std::vector<double> level_codes;
  };

  std::vector<LayerColumn> columns;
  std::string text;
  std::vector<std::string_view> cells{};
  std::vector<Coded> factors{};
};

// Makes a column a factor, ordered by value, if all its values have labels. Returns whether any value has one.
bool apply_labels(LayerColumn& column, const MissingMarks& marks, LayerStorage& storage, ColumnView& view) {
  for (double& value : column.numbers) {
    const auto label = column.value_labels.find(value);
    if (label != column.value_labels.end() && !std::isnan(value) && !label->second.empty() &&
        marks.match(label->second))
      value = std::nan("");
  }
  const auto is_missing = [&](double value) { return std::isnan(value) || marks.match(value); };
  std::map<double, std::int32_t> codes;
  bool has_others = false;
  for (const double value : column.numbers) {
    if (is_missing(value)) continue;
    if (column.value_labels.contains(value)) {
      codes[value];
    } else {
      has_others = true;
    }
  }
  if (has_others || codes.empty()) return !codes.empty();
  Factor factor;
  std::multiset<std::string> labels;
  for (const auto& entry : codes) labels.insert(column.value_labels.at(entry.first));
  for (auto& [value, code] : codes) {
    code = static_cast<std::int32_t>(factor.levels.size());
    const std::string& label = column.value_labels.at(value);
    // Values that share a label stay apart.
    factor.levels.push_back(labels.count(label) > 1 || label.empty() ? fmt::format("{} ({})", label, value) : label);
  }
  LayerStorage::Coded& coded = storage.factors.emplace_back();
  for (const double value : column.numbers) {
    coded.missing.push_back(is_missing(value) ? 1 : 0);
    coded.codes.push_back(is_missing(value) ? 0 : codes[value]);
  }
  for (const auto& entry : codes) coded.level_codes.push_back(entry.first);
  factor.codes = coded.codes;
  view.values = std::move(factor);
  view.missing = coded.missing;
  return true;
}

std::unique_ptr<TableSource> table_of_layer(SpatialLayer& layer, const std::string& source, const TextFormat& format,
                                            const LayerRequest& request, std::string line_word) {
  const auto storage = std::make_shared<LayerStorage>(LayerStorage{std::move(layer.columns), std::move(layer.text)});
  for (std::string_view rest = storage->text; !rest.empty();) {
    const std::size_t end = rest.find('\n');
    storage->cells.push_back(trimmed(rest.substr(0, end)));
    rest.remove_prefix(std::min(end, rest.size() - 1) + 1);
  }
  TableView view;
  LabelCodes label_codes;
  std::size_t next = storage->columns.size();
  for (LayerColumn& column : storage->columns) {
    const std::size_t texts = column.type == LayerColumn::Type::text ? layer.features : 0;
    if (next + texts > storage->cells.size())
      fail("{}: its text is not in that encoding. Correct data.encoding.", source);
    ColumnView& lent = view.columns.emplace_back();
    lent.name = storage->cells[view.columns.size() - 1];
    lent.values = std::span<const double>(column.numbers);
    if (texts > 0) lent.values = std::span<const std::string_view>(storage->cells).subspan(next, texts);
    if (column.type == LayerColumn::Type::dates) lent.values = Dates{column.numbers};
    next += texts;
    const bool has_labels = !column.value_labels.empty() && apply_labels(column, MissingMarks(format), *storage, lent);
    if (has_labels) label_codes[view.columns.size() - 1] = {column.value_labels};
    if (std::holds_alternative<Factor>(lent.values))
      label_codes[view.columns.size() - 1].level_codes = storage->factors.back().level_codes;
    const bool is_named =
        std::ranges::any_of(request.columns, [&](const std::string& name) { return same_letters(name, lent.name); });
    if (has_labels && is_named && !std::holds_alternative<Factor>(lent.values)) {
      layer.notes.push_back(
          fmt::format("only some values of {} have labels, so it is read as numbers.", in_quotes(lent.name)));
    }
  }
  return std::make_unique<TypedTable>(std::move(view), layer.features, storage, source, format, request.columns,
                                      std::move(line_word), std::move(label_codes));
}

// Has the file's module read it, and decodes its text.
SpatialLayer load_layer(const DataConfig& config, const std::string& source, LayerRequest request, Inputs& inputs) {
  // This also shows that the path is a local file, before a module sees it.
  inputs.bytes(config.file);
  // SQLite may keep a GeoPackage's latest changes in a file beside it.
  for (const char* suffix : {"-wal", "-journal"}) {
    std::error_code absent;
    const Path log = config.file.string() + suffix;
    if (file_size(log, absent) > 0 && !absent) inputs.add_part(config.file, log);
  }
  const bool is_statistical = file_kind(config.file) == FileKind::statistical;
  request.path = config.file;
  request.layer = config.layer.value_or("");
  request.encoding = config.format.encoding.value_or("");
  request.most_bytes = available_memory() / 3;
  SpatialLayer layer;
  if (auto sheet = inputs.lent_sheet(config.file, request.layer)) {
    layer = {.text = std::move(*sheet), .is_sheet = true};
  } else {
    reader_function<ReadLayer>(is_statistical ? "READSTAT" : "GDAL", read_layer_symbol, source)(request, layer);
  }
  if (!layer.error.empty()) fail("{}: {}", source, layer.error);
  for (const std::string& part : layer.files) inputs.add_part(config.file, part);

  // Text that is not UTF-8 is in the config's encoding, or else in the one that the file declares.
  const bool is_declared = same_letters(request.encoding, "UTF-8") && !layer.declared_encoding.empty();
  const std::optional<std::string> encoding = is_declared ? layer.declared_encoding : config.format.encoding;
  const auto decode = [&](std::string& text) {
    if (!is_utf8(text)) text = decode_text(std::move(text), source, encoding);
  };
  layer.text = is_utf8(layer.text) ? decode_text(std::move(layer.text), source)
                                   : decode_text(std::move(layer.text), source, encoding);
  for (LayerColumn& column : layer.columns) {
    for (auto& label : column.value_labels) decode(label.second);
  }
  return layer;
}

void append_csv_row(std::string& text, std::span<const std::string> cells) {
  for (const std::string& cell : cells) {
    text += '"';
    for (const char letter : cell) text.append(letter == '"' ? 2 : 1, letter);
    text += &cell == &cells.back() ? "\"\n" : "\",";
  }
}

}  // namespace

DataSource open_layer(const DataConfig& config, const std::string& source, const LayerRequest& request,
                      Inputs& inputs) {
  SpatialLayer layer = load_layer(config, source, request, inputs);
  TextFormat format = config.format;
  format.delimiter = ',';
  const char* line_word = file_kind(config.file) == FileKind::statistical ? "row" : "feature";
  auto table = layer.is_sheet ? std::make_unique<DelimitedFile>(Text(std::move(layer.text)), source, format,
                                                                request.columns, "row")
                              : table_of_layer(layer, source, format, request, line_word);
  std::vector<std::string> notes;
  notes.reserve(layer.notes.size());
  for (const std::string& note : layer.notes) notes.push_back(fmt::format("{}: {}", without_folder(source), note));
  return {std::move(table), std::move(layer), std::move(notes)};
}

std::string layer_as_csv(const Path& file, Inputs& inputs) {
  const std::string source = shown(file);
  SpatialLayer layer = load_layer({.file = file}, source, {.all_columns = true}, inputs);
  if (layer.is_sheet && !layer.notes.empty())
    fail("{} has several sheets. Save the one with the weights as a file of its own.", source);
  if (layer.is_sheet) return std::move(layer.text);
  // Other files know a unit by its code, and not by its label.
  for (LayerColumn& column : layer.columns) column.value_labels.clear();
  const std::unique_ptr<TableSource> table = table_of_layer(layer, source, {}, {}, "row");
  std::vector<std::size_t> positions(table->header().names.size());
  std::iota(positions.begin(), positions.end(), 0);
  std::string text;
  append_csv_row(text, table->header().names);
  std::vector<std::string> cells;
  for (std::size_t row = 0; row < table->rows(); ++row) {
    table->spell(row, positions, cells);
    append_csv_row(text, cells);
  }
  return text;
}

}  // namespace bml
