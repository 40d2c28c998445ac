#pragma once

#include "frame/drivers.hpp"

namespace bml {

// Evaluates a model's columns again with one part of its variables changed, and all lags that hold that part fixed.
// Each result lists the columns that are not 0, by their positions. A constant column has a single value.
class Changes {
 public:
  using Columns = std::vector<Variation::Values>;

  Changes(const Terms& terms, const Drivers& drivers, const Scope& scope)
      : terms_(terms), drivers_(drivers), scope_(scope) {}

  // Lists the positions of the columns that hold the target.
  std::vector<std::size_t> columns_with(const Expression& target) const;
  // Gives those columns with the driver at one of its levels in every row.
  Columns at_level(const Driver& driver, std::size_t level) const;
  // Gives their derivatives in a numeric target, whose values in the data these are.
  Columns slopes_in(const Expression& target, const std::vector<double>& values) const;

 private:
  std::vector<const ModelVariable*> variables_with(const Expression& target) const;
  template <class Visit>
  void each_column_with(const std::vector<const ModelVariable*>& variables, Visit visit) const;
  Columns whole_columns_at(const Expression& target, const Variable& value) const;

  const Terms& terms_;
  const Drivers& drivers_;
  const Scope& scope_;
};

}  // namespace bml
