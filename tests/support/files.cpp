#include "support/files.hpp"

#include <cstdlib>
#include <fstream>

#include <fmt/format.h>

#include "csv/records.hpp"
#include "prepare/settled_input.hpp"

namespace bml::test {

std::filesystem::path source_path(const std::string& relative) {
  return std::filesystem::path(BML_SOURCE_DIR) / relative;
}

Json read_json(const std::filesystem::path& path) { return Json::parse(read_bytes(path), nullptr, true, true); }

std::vector<CsvRow> read_csv(const std::filesystem::path& path) {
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

TemporaryFolder::TemporaryFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "bml-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make a temporary folder");
  path_ = std::filesystem::canonical(pattern);
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path TemporaryFolder::write(const std::string& name, const std::string& content) const {
  std::filesystem::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << content;
  return path_ / name;
}

FitInput load_fit(const std::string& config, const std::filesystem::path& folder) {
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

}  // namespace bml::test
