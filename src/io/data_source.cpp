#include "io/data_source.hpp"

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "io/modules.hpp"
#include "io/text_encoding.hpp"

namespace bml {
namespace {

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
  const RowNaming naming = layer.is_sheet ? RowNaming{"row", 0} : RowNaming{"feature", 1};
  DelimitedFile file(decode_text(std::move(layer.text), source, format.encoding), source, format, request.columns,
                     naming);
  std::vector<std::string> notes(layer.note.empty() ? 0 : 1, source + ": " + layer.note);
  return {std::move(file), std::move(layer), std::move(notes)};
}

}  // namespace

DataSource open_data(const DataConfig& config, LayerRequest request, Inputs& inputs) {
  DataSource source = needs_gdal(config.file) ? open_with_gdal(config, std::move(request), inputs)
                                              : DataSource{{inputs.text(config.file, config.format.encoding),
                                                            shown(config.file), config.format, request.columns}};
  if (const std::size_t titles = source.file.header().title_rows; titles > 0) {
    source.notes.push_back(
        fmt::format("{}: skipped {} above the header.", source.file.source(), counted(titles, "row")));
  }
  std::vector<std::string> respellings;
  for (const auto& [found, expected] : source.file.header().respellings)
    respellings.push_back(in_quotes(found) + " for " + in_quotes(expected));
  if (!respellings.empty())
    source.notes.push_back(fmt::format("{}: took {}.", source.file.source(), listed(respellings)));
  if (const std::size_t footers = source.file.footer().rows; footers > 0) {
    source.notes.push_back(
        fmt::format("{}: skipped {} of totals or notes at the end.", source.file.source(), counted(footers, "row")));
  }
  return source;
}

}  // namespace bml
