#include "io/data_source.hpp"

#include <dlfcn.h>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "io/text_encoding.hpp"

namespace bml {
namespace {

ReadLayer load_gdal_module(const std::string& source) {
  const std::filesystem::path module = std::filesystem::read_symlink("/proc/self/exe").parent_path() / "bml_gdal.so";
  if (!exists(module)) {
    fail(
        "{} needs bml's GDAL module, which is not built. Use ./run, which builds it when needed, or configure with "
        "-DBML_GDAL=ON, or "
        "save the data as CSV.",
        source);
  }
  void* handle = dlopen(module.c_str(), RTLD_NOW | RTLD_LOCAL);
  void* function = handle == nullptr ? nullptr : dlsym(handle, read_layer_symbol);
  if (function == nullptr)
    throw std::runtime_error(
        fmt::format("cannot load the GDAL module: {}. Install GDAL, or build bml again.", dlerror()));
  return reinterpret_cast<ReadLayer>(function);
}

DataSource open_with_gdal(const DataConfig& config, LayerRequest request, Inputs& inputs) {
  const std::string source = shown(config.file);
  // This also shows that the path is a local file, before GDAL sees it.
  inputs.bytes(config.file);
  request.path = config.file;
  request.layer = config.layer.value_or("");
  SpatialLayer layer;
  load_gdal_module(source)(request, layer);
  if (!layer.error.empty()) fail("{}: {}", source, layer.error);
  for (const std::string& part : layer.files) inputs.add_part(config.file, part);

  TextFormat format = config.format;
  format.delimiter = ',';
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
  return source;
}

}  // namespace bml
