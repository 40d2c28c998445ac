#pragma once

#include <map>
#include <set>
#include <string>

#include "formula/formula.hpp"

namespace bml {

// How formulas and filters use their columns, which decides what a stray code among the values would do.
struct ColumnRoles {
  void add(const Formula& formula);
  void add_number(const Expression& expression);

  // Whether the sizes of a numeric column's values count, and not only which of them are equal.
  bool measures(const std::string& column) const { return terms.contains(column) || numbers.contains(column); }
  // Whether an expression tests the column for this constant, as ifelse(x == -999, 0, x) does.
  bool singles_out(const std::string& column, double number) const;
  bool singles_out(const std::string& column, const std::string& text) const;

  // The columns that are terms as they stand, and so are factors or numbers by their type.
  std::set<std::string> terms;
  // The columns that must give numbers or an order: the response, and those in arithmetic and functions.
  std::set<std::string> numbers;
  // The constants that each column is tested for by ==, != or %in%.
  std::map<std::string, std::set<double>> numbers_sought;
  std::map<std::string, std::set<std::string>> texts_sought;
  bool has_lag = false;
};

}  // namespace bml
