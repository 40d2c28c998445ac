#pragma once

#include "neighbors/near_rows.hpp"
#include "newdata/new_rows.hpp"

namespace bml {

// Returns each row's period, or its group of neighbors.within. The result is empty if there are no groups.
std::vector<std::uint32_t> groups_in(const Graph& graph, const Table& table, const FitConfig& config);

// The neighbors that some rows would have had among those of the fit's map, from which they take their lags. The map
// has the fitted rows, and any that the fit left out.
class NewLinks {
 public:
  // The arguments of both must outlive it. The second links fitted rows as if those that are cut were not there.
  NewLinks(const FittedData& fitted, const NewRows& rows);
  NewLinks(const FittedData& fitted, const std::vector<Row>& tried, const std::vector<bool>& is_cut);

  // For each row, the mean of some values of the map's rows over its neighbors, or 0 without any.
  std::vector<double> lag(const std::vector<double>& values) const;
  // Does the same for an expression in the data.
  std::vector<double> lag_of(const Expression& argument) const;

  bool lacks_neighbors(std::size_t row) const { return links_[row].empty(); }
  // Whether some took the nearest rows, in place of links that only a file or polygons could give.
  bool has_guesses() const { return has_guesses_; }

 private:
  // Each neighbor with its entry of W before row standardization.
  using Links = std::vector<std::pair<std::uint32_t, double>>;
  class Finder;

  const FittedData& fitted_;
  std::vector<Links> links_;
  bool has_guesses_ = false;
};

// Evaluates expressions in new rows, where what is undefined is missing and no error.
class NewScope {
 public:
  NewScope(const FittedData& fitted, const Table& table, const std::optional<NewLinks>& links)
      : lessons_(fitted.input.lessons),
        scope_{.table = table,
               .key = formula_key,
               .remarks = &remarks_,
               .lag = [&links](const Expression& argument) { return links.value().lag_of(argument); },
               .lessons = &lessons_} {}

  const Scope& operator*() const { return scope_; }

 private:
  Lessons lessons_;
  FilterRemarks remarks_;
  Scope scope_;
};

}  // namespace bml
