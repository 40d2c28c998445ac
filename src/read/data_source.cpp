#include "read/data_source.hpp"

#include <fstream>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "read/archive.hpp"
#include "read/delimited_file.hpp"
#include "read/layer_table.hpp"
#include "read/typed_table.hpp"
#include "read/wkt_table.hpp"

namespace bml {
namespace {

void refuse_foreign(const Path& file, const std::string& source) {
  const std::string extension = lower_case(file.extension().string());
  const std::string name = in_quotes(file.filename().string());
  if (extension == ".rds" || extension == ".rdata" || extension == ".rda") {
    fail(
        "{} is a file of R's own. Fit it with bml's R package, or convert it there:\n  data <- {}\n  write.csv(data, "
        "\"data.csv\")",
        source, extension == ".rds" ? "readRDS(" + name + ")" : "get(load(" + name + ")[1])");
  }
  if (extension == ".parquet" || extension == ".geoparquet")
    fail(
        "{} is a Parquet file. Fit it with bml's Python package, or convert it there:\n  import pandas\n  "
        "pandas.read_parquet({}).to_csv(\"data.csv\")",
        source, name);
}

// Many programs give plain text one of these extensions.
bool is_misnamed_text(const Path& file) {
  const std::string extension = lower_case(file.extension().string());
  if ((extension != ".xls" && extension != ".dta" && extension != ".sav") || !is_regular_file(file)) return false;
  std::string start(512, ' ');
  std::ifstream(file.standard(), std::ios::binary).read(start.data(), std::ssize(start));
  return start.starts_with("\xFF\xFE") || (start.find('\0') == std::string::npos && !start.starts_with("<stata_dta>"));
}

// R's write.table spells a quote within a cell as \". In other files that ends a cell such as "C:\".
DataSource open_text(std::string text, const std::string& source, const TextFormat& format,
                     std::span<const std::string> names) {
  constexpr std::string_view escape = "\\\"";
  if (text.find(escape) == std::string::npos)
    return {std::make_unique<DelimitedFile>(Text(std::move(text)), source, format, names)};
  const auto open_whole = [&]() -> std::unique_ptr<TableSource> {
    try {
      auto file = std::make_unique<DelimitedFile>(Text(text), source, format, names);
      std::vector<Cell> cells;
      for (std::size_t row = 0; row < file->rows(); ++row) file->split(row, cells);
      return file;
    } catch (const InputError&) {
      return nullptr;
    }
  };
  if (auto file = open_whole()) return {std::move(file)};
  std::string given = text;
  for (std::size_t at = 0; (at = text.find(escape, at)) != std::string::npos;) text[at] = '"';
  if (auto file = open_whole())
    return {std::move(file), {}, {without_folder(source) + R"(: took \" as a quote within a cell.)"}};
  return {std::make_unique<DelimitedFile>(Text(std::move(given)), source, format, names)};
}

DataSource open_archive(DataConfig config, const LayerRequest& request, Inputs& inputs) {
  inputs.bytes(config.file);
  Archive archive(config.file, config.layer);
  const std::string source = archive.source();
  refuse_foreign(archive.member(), source);
  if (file_kind(archive.member()) == FileKind::text)
    return open_text(unpacked_text(archive.text_bytes(), source, config.format.encoding), source, config.format,
                     request.columns);
  if (archive.is_named()) config.layer.reset();
  config.file = archive.unpack();
  // The zip's checksum already covers the unpacked files, so theirs are discarded.
  Inputs parts;
  return open_layer(config, source, request, parts);
}

DataSource open_by_kind(const DataConfig& config, const LayerRequest& request, Inputs& inputs) {
  const std::string source = shown(config.file);
  if (const TableView* lent = inputs.lent_table(config.file)) {
    std::vector<std::string> names = request.columns;
    if (request.all_columns) std::ranges::transform(lent->columns, std::back_inserter(names), &ColumnView::name);
    inputs.fetch(config.file, names);
    return {std::make_unique<TypedTable>(*inputs.lent_table(config.file), source, config.format, request.columns)};
  }
  refuse_foreign(config.file, source);
  const FileKind kind = is_misnamed_text(config.file) ? FileKind::text : file_kind(config.file);
  if (kind == FileKind::archive) return open_archive(config, request, inputs);
  if (kind != FileKind::text) return open_layer(config, source, request, inputs);
  if (auto text = same_letters(config.format.encoding.value_or("UTF-8"), "UTF-8") ? Text::left_in(config.file, inputs)
                                                                                  : std::nullopt)
    return {std::make_unique<DelimitedFile>(std::move(*text), source, config.format, request.columns)};
  return open_text(inputs.text(config.file, config.format.encoding), source, config.format, request.columns);
}

void add_geometry(const DataConfig& config, const LayerRequest& request, DataSource& source) {
  if (config.geometry) return take_geometry_from(*config.geometry, request, source);
  if (!config.seeks_geometry || source.layer.has_geometry) return;
  const std::vector<std::string> found = wkt_columns(*source.table);
  if (found.size() > 1)
    fail("{} has WKT in the columns {}. Set data.geometry to one of them.", source.table->source(), listed(found));
  if (found.empty()) return;
  take_geometry_from(found[0], request, source);
  source.notes.push_back(fmt::format("{}: took the geometry from the column {}.",
                                     without_folder(source.table->source()), in_quotes(found[0])));
}

}  // namespace

std::optional<std::string> cells_as_csv(const Path& file, Inputs& inputs) {
  const std::string extension = lower_case(file.extension().string());
  const bool has_cells =
      file_kind(file) == FileKind::statistical || extension == ".xlsx" || extension == ".xls" || extension == ".ods";
  return has_cells && !is_misnamed_text(file) ? std::optional(layer_as_csv(file, inputs)) : std::nullopt;
}

DataSource open_data(const DataConfig& config, LayerRequest request, Inputs& inputs) {
  request.geographic = config.geographic;
  if (config.geometry) request.columns.push_back(*config.geometry);
  DataSource source = open_by_kind(config, request, inputs);
  add_geometry(config, request, source);
  const std::string name = without_folder(source.table->source());
  if (source.table->header().guesses_row_names)
    source.notes.push_back(name + ": the rows have one cell more than the header, so took the first as R's row name.");
  if (const std::size_t titles = source.table->header().title_rows; titles > 0) {
    source.notes.push_back(fmt::format("{}: skipped {} above the header.", name, counted(titles, "row")));
  }
  std::vector<std::string> respellings;
  for (const auto& [found, expected] : source.table->header().respellings)
    respellings.push_back(in_quotes(found) + " for " + in_quotes(expected));
  if (!respellings.empty()) source.notes.push_back(fmt::format("{}: took {}.", name, listed(respellings)));
  if (const std::size_t footers = source.table->footer().rows; footers > 0) {
    source.notes.push_back(fmt::format("{}: skipped {} of totals or notes at the end.", name, counted(footers, "row")));
  }
  return source;
}

}  // namespace bml
