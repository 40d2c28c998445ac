#include "read/data_source.hpp"

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "read/delimited_file.hpp"
#include "read/modules.hpp"
#include "read/text_encoding.hpp"
#include "read/typed_table.hpp"

namespace bml {
namespace {

std::unique_ptr<TableSource> table_of_layer(SpatialLayer& layer, const std::string& source, const TextFormat& format,
                                            std::span<const std::string> expected_names) {
  struct Storage {
    std::vector<LayerColumn> columns;
    std::string text;
    std::vector<std::string_view> cells;
  };
  const auto storage = std::make_shared<Storage>(Storage{std::move(layer.columns), std::move(layer.text)});
  for (std::string_view rest = storage->text; !rest.empty();) {
    const std::size_t end = rest.find('\n');
    storage->cells.push_back(trimmed(rest.substr(0, end)));
    rest.remove_prefix(std::min(end, rest.size() - 1) + 1);
  }
  TableView view;
  std::size_t next = storage->columns.size();
  for (const LayerColumn& column : storage->columns) {
    const std::size_t texts = column.type == LayerColumn::Type::text ? layer.features : 0;
    if (next + texts > storage->cells.size())
      fail("{}: its text is not in that encoding. Correct data.encoding.", source);
    ColumnView& lent = view.columns.emplace_back();
    lent.name = storage->cells[view.columns.size() - 1];
    lent.values = std::span<const double>(column.numbers);
    if (texts > 0) lent.values = std::span<const std::string_view>(storage->cells).subspan(next, texts);
    next += texts;
  }
  return std::make_unique<TypedTable>(std::move(view), layer.features, storage, source, format, expected_names);
}

DataSource open_with_gdal(const DataConfig& config, LayerRequest request, Inputs& inputs) {
  const std::string source = shown(config.file);
  // This also shows that the path is a local file, before GDAL sees it.
  inputs.bytes(config.file);
  // SQLite may keep a GeoPackage's latest changes in a file beside it.
  for (const char* suffix : {"-wal", "-journal"}) {
    std::error_code absent;
    const std::filesystem::path log = config.file.string() + suffix;
    if (file_size(log, absent) > 0 && !absent) inputs.add_part(config.file, log);
  }
  request.path = config.file;
  request.layer = config.layer.value_or("");
  request.geographic = config.geographic;
  const auto read = [&](bool as_raw_text) {
    request.wants_raw_text = as_raw_text;
    SpatialLayer layer;
    reinterpret_cast<ReadLayer>(
        module_function("GDAL", read_layer_symbol, source, "use ./run, which builds it when needed"))(request, layer);
    if (!layer.error.empty()) fail("{}: {}", source, layer.error);
    return layer;
  };
  // Text is decoded once: here if the config names its encoding, and otherwise by GDAL.
  SpatialLayer layer = read(config.format.encoding.has_value());
  const bool is_decoded = is_utf8(layer.text);
  if (!is_decoded && same_letters(config.format.encoding.value_or(""), "utf-8")) layer = read(false);
  for (const std::string& part : layer.files) inputs.add_part(config.file, part);

  TextFormat format = config.format;
  format.delimiter = ',';
  if (is_decoded) format.encoding.reset();
  layer.text = decode_text(std::move(layer.text), source, format.encoding);
  auto table = layer.is_sheet
                   ? std::make_unique<DelimitedFile>(std::move(layer.text), source, format, request.columns, "row")
                   : table_of_layer(layer, source, format, request.columns);
  std::vector<std::string> notes(layer.note.empty() ? 0 : 1, source + ": " + layer.note);
  return {std::move(table), std::move(layer), std::move(notes)};
}

DataSource open_by_kind(const DataConfig& config, LayerRequest request, Inputs& inputs) {
  const std::string source = shown(config.file);
  if (const TableView* lent = inputs.lent_table(config.file))
    return {std::make_unique<TypedTable>(*lent, source, config.format, request.columns)};
  if (needs_gdal(config.file)) return open_with_gdal(config, std::move(request), inputs);
  return {std::make_unique<DelimitedFile>(inputs.text(config.file, config.format.encoding), source, config.format,
                                          request.columns)};
}

}  // namespace

DataSource open_data(const DataConfig& config, LayerRequest request, Inputs& inputs) {
  DataSource source = open_by_kind(config, std::move(request), inputs);
  if (const std::size_t titles = source.table->header().title_rows; titles > 0) {
    source.notes.push_back(
        fmt::format("{}: skipped {} above the header.", source.table->source(), counted(titles, "row")));
  }
  std::vector<std::string> respellings;
  for (const auto& [found, expected] : source.table->header().respellings)
    respellings.push_back(in_quotes(found) + " for " + in_quotes(expected));
  if (!respellings.empty())
    source.notes.push_back(fmt::format("{}: took {}.", source.table->source(), listed(respellings)));
  if (const std::size_t footers = source.table->footer().rows; footers > 0) {
    source.notes.push_back(
        fmt::format("{}: skipped {} of totals or notes at the end.", source.table->source(), counted(footers, "row")));
  }
  return source;
}

}  // namespace bml
