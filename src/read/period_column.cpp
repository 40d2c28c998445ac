#include "read/period_column.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <utility>

namespace bml {
namespace {

// Samples a few locations, and returns the file's rows at each if most of them have more than one.
std::vector<std::vector<std::size_t>> rows_at_sampled_locations(const TableSource& file, std::span<const double> east,
                                                                std::span<const double> north,
                                                                std::span<const std::uint32_t> lines) {
  constexpr std::size_t samples = 16;
  // Stepping by the golden ratio keeps the sample from falling in step with the length of a panel.
  constexpr double step = 0.6180339887498949;
  // A hash filter quickly rules out most rows at other locations. Adding 0 makes -0 the same as 0.
  std::array<bool, 4096> sampled_hashes{};
  const auto hash_of = [](double value) {
    return std::bit_cast<std::uint64_t>(value + 0.0) * 0x9E3779B97F4A7C15U >> 52U;
  };
  std::map<std::pair<double, double>, std::vector<std::uint32_t>> lines_at;
  for (std::size_t sample = 0; sample < samples; ++sample) {
    const auto row = static_cast<std::size_t>(static_cast<double>(sample * east.size()) * step) % east.size();
    sampled_hashes[hash_of(east[row])] = true;
    lines_at[{east[row], north[row]}];
  }
  std::size_t found = 0;
  const auto candidates_in = [&](Chunk chunk) {
    std::vector<Row> rows;
    for (Row row = chunk.begin; row < chunk.end; ++row) {
      if (sampled_hashes[hash_of(east[row])] && lines_at.contains({east[row], north[row]})) rows.push_back(row);
    }
    return rows;
  };
  for (const std::vector<Row>& rows : parallel_parts(east.size(), candidates_in)) {
    for (const Row row : rows) {
      if (found++ < 100'000) lines_at[{east[row], north[row]}].push_back(lines[row]);
    }
  }
  const std::size_t sampled = lines_at.size();
  std::erase_if(lines_at, [](const auto& place) { return place.second.size() < 2; });
  if (lines_at.size() < 2 || 2 * lines_at.size() <= sampled) return {};

  std::map<std::uint32_t, std::size_t> location_of_line;
  std::vector<std::vector<std::size_t>> rows;
  for (const auto& place : lines_at) {
    for (const std::uint32_t line : place.second) location_of_line[line] = rows.size();
    rows.emplace_back();
  }
  for (std::size_t row = 0; row < file.rows(); ++row) {
    if (const auto entry = location_of_line.find(file.lines()[row]); entry != location_of_line.end())
      rows[entry->second].push_back(row);
  }
  return rows;
}

}  // namespace

std::optional<std::string> find_period_column(const TableSource& file, std::span<const double> east,
                                              std::span<const double> north, std::span<const std::uint32_t> lines) {
  const auto locations = rows_at_sampled_locations(file, east, north, lines);
  const std::vector<std::string>& names = file.header().names;
  // For each column, this maps each value to the last location that had it.
  std::vector<std::map<std::string, std::size_t>> values(locations.empty() ? 0 : names.size());
  std::vector<bool> repeats(values.size());
  std::size_t rows = 0;
  std::size_t fullest = 0;
  std::vector<std::size_t> columns(values.size());
  std::iota(columns.begin(), columns.end(), 0);
  std::vector<std::string> cells;
  for (std::size_t location = 1; location <= locations.size(); ++location) {
    for (const std::size_t row : locations[location - 1]) {
      file.spell(row, columns, cells);
      for (std::size_t column = 0; column < names.size(); ++column) {
        if (!repeats[column]) repeats[column] = std::exchange(values[column][cells[column]], location) == location;
      }
    }
    rows += locations[location - 1].size();
    fullest = std::max(fullest, locations[location - 1].size());
  }
  std::optional<std::string> best;
  std::size_t fewest = std::min(2 * fullest, rows / 2) + 1;
  for (std::size_t column = 0; column < values.size(); ++column) {
    if (repeats[column] || names[column].empty() || values[column].size() >= fewest) continue;
    best = names[column];
    fewest = values[column].size();
  }
  return best;
}

}  // namespace bml
