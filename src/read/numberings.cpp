#include "read/numberings.hpp"

#include <cmath>
#include <map>

#include "csv/numbers.hpp"

namespace bml {

std::vector<std::string> find_numberings(const TableSource& file) {
  const std::vector<std::string>& names = file.header().names;
  std::map<std::string_view, std::size_t> uses;
  for (const std::string& name : names) ++uses[name];
  // Marks the numbers seen so far in each candidate column. Most columns drop out within a few rows.
  std::map<std::size_t, std::vector<bool>> seen;
  for (std::size_t column = 0; column < names.size(); ++column) {
    if (!names[column].empty() && uses[names[column]] == 1) seen[column];
  }

  std::vector<std::size_t> columns;
  std::vector<std::string> cells;
  for (std::size_t row = 0; row < file.rows() && !seen.empty(); ++row) {
    columns.clear();
    for (const auto& candidate : seen) columns.push_back(candidate.first);
    file.spell(row, columns, cells);
    auto cell = cells.begin();
    for (auto candidate = seen.begin(); candidate != seen.end();) {
      std::vector<bool>& has = candidate->second;
      const double number = parse_number(*cell++).value_or(-1);
      bool fits = number >= 0 && number <= static_cast<double>(file.rows()) && number == std::floor(number);
      if (fits) {
        has.resize(file.rows() + 1);
        fits = !has[static_cast<std::size_t>(number)];
        has[static_cast<std::size_t>(number)] = true;
      }
      candidate = fits && !(has.front() && has.back()) ? std::next(candidate) : seen.erase(candidate);
    }
  }
  std::vector<std::string> numberings;
  numberings.reserve(seen.size());
  for (const auto& candidate : seen) numberings.push_back(names[candidate.first]);
  return numberings;
}

}  // namespace bml
