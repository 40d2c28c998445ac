#pragma once

#include "formula/evaluate.hpp"

namespace bml {

// Every row of a panel by unit and period, so that l(), f() and d() can reach rows that the fit leaves out.
class Timeline {
 public:
  // The table has the two columns as labels. The rejected rows count unless the file has several for some unit and
  // period, since the filter then picks one of several series.
  Timeline(Table rows, const std::string& unit, const std::string& time, std::span<const Row> rejected);
  Timeline(const Timeline&) = delete;
  Timeline& operator=(const Timeline&) = delete;

  // Gives each of the scope's rows the value that its unit had so many periods before.
  Variable earlier(const Expression& expression, int periods, const Scope& scope) const;

 private:
  // A unit and a period.
  using Cell = std::pair<std::uint32_t, std::int64_t>;

  Table rows_;
  // Both are sorted.
  std::vector<std::pair<std::uint32_t, Cell>> cell_of_line_;
  std::vector<std::pair<Cell, Row>> row_of_cell_;
};

// Evaluates l(x, k), f(x, k) or d(x, k): a lag, a lead or a difference over k periods.
Variable call_time_lag(const Expression& call, const Scope& scope);

// Splits l(x, 1:3) into a call for each lag. Any other expression is returned alone.
std::vector<Expression> single_time_lags(const Expression& expression, std::string_view key);

}  // namespace bml
