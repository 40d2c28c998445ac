#pragma once

#include <map>
#include <memory>

#include "bml/table_view.hpp"
#include "read/table_source.hpp"

namespace bml {

struct ValueLabels {
  std::map<double, std::string> of_values;
  // If every value has a label, so that the column is a factor: the code of each of its levels.
  std::vector<double> level_codes{};
};
// The key is the position of a column with value labels, as in Stata.
using LabelCodes = std::map<std::size_t, ValueLabels>;

// A table whose columns already have types, because they come from a caller or a reader module.
class TypedTable final : public TableSource {
 public:
  // Wraps a caller's table, whose text columns stay text. Refuses columns that differ in length.
  TypedTable(TableView view, std::string source, TextFormat format, std::span<const std::string> expected_names);

  // Wraps a layer whose values `storage` owns. Text columns are parsed, since files often store numbers as text. A
  // column that was not read has no values.
  TypedTable(TableView view, std::size_t features, std::shared_ptr<const void> storage, std::string source,
             TextFormat format, std::span<const std::string> expected_names, std::string line_word,
             LabelCodes label_codes);

  void keep(std::span<const Row> rows) override { lines_ = picked(lines_, rows); }
  std::optional<Column> typed_column(std::size_t position, bool as_label) const override;
  std::map<double, std::string> value_labels(std::size_t position) const override {
    return label_codes_.contains(position) ? label_codes_.at(position).of_values : std::map<double, std::string>();
  }
  void split(std::size_t row, std::vector<Cell>& cells) const override;
  void spell(std::size_t row, std::span<const std::size_t> positions, std::vector<std::string>& texts) const override;

 private:
  void name_and_number(std::size_t rows, std::span<const std::string> expected_names);
  // Returns a row's index in `view_`, which keep() leaves unchanged.
  std::size_t place_of(std::size_t row) const { return lines_[row] - 1; }
  std::optional<std::string> text_at(const ColumnView& column, std::size_t row) const;
  Column numbers_of(const ColumnView& column) const;
  Column texts_of(const ColumnView& column) const;

  TableView view_;
  std::shared_ptr<const void> storage_;
  LabelCodes label_codes_;
};

}  // namespace bml
