#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/pages.hpp"
#include "core/parallel.hpp"

namespace bml {

using Row = std::uint32_t;

class Timeline;

template <class Value>
std::vector<Value> picked(const std::vector<Value>& values, std::span<const Row> rows) {
  std::vector<Value> result = mapped_vector<Value>(values.empty() ? 0 : rows.size());
  parallel_each(result.size(), [&](std::size_t index) { result[index] = values[rows[index]]; });
  return result;
}

// A data column holds either numbers or, for text, one code a row that indexes `levels`.
struct Column {
  static constexpr std::uint32_t missing_code = ~std::uint32_t{0};

  bool is_text() const { return !codes.empty(); }
  std::size_t size() const { return is_text() ? codes.size() : numbers.size(); }
  bool is_missing(std::size_t row) const { return is_text() ? codes[row] == missing_code : std::isnan(numbers[row]); }
  // Formats a cell as the user would recognize it.
  std::string text(std::size_t row) const;
  Column select(std::span<const Row> rows) const;
  // Converts amounts such as $5 or 5% to their level_numbers. Any other column is returned unchanged.
  Column without_signs() const;
  // Converts value labels to their level_codes. Any other column is returned unchanged.
  Column without_labels() const;

  // A missing number is NaN.
  std::vector<double> numbers;
  std::vector<std::uint32_t> codes;
  std::vector<std::string> levels;
  // If a text column looks meant to be numeric, this says where and why it could not be read as numbers.
  std::string number_fault;
  // For a factor with an order of its own, the place of each level in the order that it came with.
  std::vector<std::uint32_t> level_ranks;
  // If every level is a number with the same currency or percent sign: those numbers.
  std::vector<double> level_numbers{};
  // If the levels are a file's value labels: the numbers that they stand for.
  std::vector<double> level_codes{};
};

// Converts a column to a factor with only the levels that occur. Numbers are sorted numerically, and text keeps its
// given order or else is sorted alphabetically.
Column as_factor(const Column& column);

// The columns in use from a data file.
struct Table {
  struct Entry {
    std::string name;
    // A label is kept as written and not read as a number, so that the id 007 is not 7.
    bool as_label;
    // Its levels, if any, are in the order of their bytes.
    Column column;
  };

  std::size_t rows() const { return lines.size(); }
  const Column& values(std::string_view name) const { return find(name, false); }
  const Column& labels(std::string_view name) const { return find(name, true); }
  const Column& find(std::string_view name, bool as_label) const;
  // Returns a numeric column, and fails on text or infinities. Missing values are allowed.
  const std::vector<double>& numbers(std::string_view name) const;
  // Locates a row for a message, as in "sales.csv, line 412".
  std::string where(std::size_t row) const;
  void keep(std::span<const Row> rows);

  std::string source;
  std::string line_word = "line";
  std::vector<std::uint32_t> lines;
  std::vector<Entry> entries;
  // For simulated data, messages do not advise changing the data.
  bool is_simulated = false;
  // The decimal mark of a text file, if it was given or some cell has shown it.
  std::optional<char> decimal{};
  // For lags in time: all rows of the panel that these come from. It knows them by their lines.
  std::shared_ptr<const Timeline> timeline{};
};

// Returns one integer code a row for a label column. The codes follow the sorted order of the labels.
std::vector<std::uint32_t> label_codes(const Table& table, const std::string& name);

// Formats a number as R does: up to 15 digits, in fixed notation unless scientific is shorter.
std::string r_number(double value);

}  // namespace bml
