#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/pages.hpp"
#include "core/parallel.hpp"

namespace bml {

using Row = std::uint32_t;

template <class Value>
std::vector<Value> picked(const std::vector<Value>& values, std::span<const Row> rows) {
  std::vector<Value> result = mapped_vector<Value>(values.empty() ? 0 : rows.size());
  parallel_each(result.size(), [&](std::size_t index) { result[index] = values[rows[index]]; });
  return result;
}

// Numbers, or codes into a list of texts.
struct Column {
  static constexpr std::uint32_t missing_code = ~std::uint32_t{0};

  bool is_text() const { return !codes.empty(); }
  std::size_t size() const { return is_text() ? codes.size() : numbers.size(); }
  bool is_missing(std::size_t row) const { return is_text() ? codes[row] == missing_code : std::isnan(numbers[row]); }
  // A cell as users know it.
  std::string text(std::size_t row) const;
  Column select(std::span<const Row> rows) const;
  // As numbers if it has level_numbers, and otherwise as it is.
  Column without_signs() const;
  // Likewise for level_codes.
  Column without_labels() const;

  // NaN where missing.
  std::vector<double> numbers;
  std::vector<std::uint32_t> codes;
  std::vector<std::string> levels;
  // Set for a text column that looks meant as numbers: where it goes wrong, and how.
  std::string number_fault;
  // For a factor with an order of its own, the place of each level in the order that it came with.
  std::vector<std::uint32_t> level_ranks;
  // If every level is a number with the same currency or percent sign: those numbers.
  std::vector<double> level_numbers{};
  // If the levels are a file's value labels: the numbers that they stand for.
  std::vector<double> level_codes{};
};

// A column as a factor: only the levels that occur, numbers in numeric order, and text in its given order or
// else in that of a dictionary.
Column as_factor(const Column& column);

// The columns in use from a data file.
struct Table {
  struct Entry {
    std::string name;
    // As written, and not read as a number: the id 007 is not 7.
    bool as_label;
    // Its levels, if any, are in the order of their bytes.
    Column column;
  };

  std::size_t rows() const { return lines.size(); }
  const Column& values(std::string_view name) const { return find(name, false); }
  const Column& labels(std::string_view name) const { return find(name, true); }
  const Column& find(std::string_view name, bool as_label) const;
  // Refuses text and infinities. Missing values pass.
  const std::vector<double>& numbers(std::string_view name) const;
  // "sales.csv, line 412".
  std::string where(std::size_t row) const;
  void keep(std::span<const Row> rows);

  std::string source;
  std::string line_word = "line";
  std::vector<std::uint32_t> lines;
  std::vector<Entry> entries;
  // Messages do not then advise changing the data.
  bool is_simulated = false;
};

// A label column as one code a row, in the order of its sorted values.
std::vector<std::uint32_t> label_codes(const Table& table, const std::string& name);

// As R prints a number: up to 15 digits, in fixed notation unless scientific is shorter.
std::string r_number(double value);

}  // namespace bml
