#include "support/files.hpp"

#include <fstream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "csv/records.hpp"
#include "prepare/settled_input.hpp"
#include "system/file.hpp"

namespace bml::test {

Path source_path(const std::string& relative) { return absolute(Path(BML_SOURCE_DIR) / relative); }

Json read_json(const Path& path) { return Json::parse(read_bytes(path), nullptr, true, true); }

std::vector<CsvRow> read_csv(const Path& path) {
  const std::string text = read_bytes(path);
  RecordReader reader(text, ',');
  std::vector<Cell> header;
  std::vector<Cell> cells;
  std::vector<CsvRow> rows;
  for (reader.read(header); !reader.at_end();) {
    if (!reader.read(cells) || cells.size() != header.size()) throw std::runtime_error("ragged CSV: " + path.string());
    CsvRow& row = rows.emplace_back();
    for (std::size_t column = 0; column < cells.size(); ++column) row[header[column].text()] = cells[column].text();
  }
  return rows;
}

// The name has a space and a letter of no Western code page, as a user's folder may.
TemporaryFolder::TemporaryFolder()
    : path_(canonical(os::make_private_folder(Path(std::filesystem::temp_directory_path()) / "bml tęst-"))) {}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

Path TemporaryFolder::write(const std::string& name, const std::string& content) const {
  std::filesystem::create_directories((path_ / name).parent_path());
  std::ofstream((path_ / name).standard(), std::ios::binary) << content;
  return path_ / name;
}

FitInput load_fit(const std::string& config, const Path& folder) {
  Inputs inputs;
  FitConfig read = read_fit_config(parse_json(config), folder);
  return read_settled_input({config, "", folder, {}}, read, inputs);
}

FitInput load_table(const std::string& csv, const std::string& formula, const std::string& more_data) {
  const TemporaryFolder folder;
  folder.write("t.csv", csv);
  return load_fit(
      fmt::format(
          R"({{"data": {{"file": "t.csv", "coordinates": ["east", "north"] {}}}, "model": {{"formula": "{}"}}, "neighbors": {{"k": 1}}}})",
          more_data, formula),
      folder.path());
}

std::string warning(const std::vector<Warning>& warnings, const std::string& code) {
  std::string messages;
  for (const Warning& found : warnings) messages += found.code == code ? found.message : "";
  return messages;
}

std::string joined(const std::vector<std::string>& notes) { return fmt::format("{}", fmt::join(notes, " ")); }

}  // namespace bml::test
