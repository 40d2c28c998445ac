#pragma once

#include <cstdint>
#include <vector>

#include "space/space.hpp"

namespace bml {

// The map, cut as for tiles into 1, 4, 16, ... cells, down to about four locations each. A level counts from the
// whole map at 0. Cells 4c to 4c + 3 make up cell c of the level before. Some are empty where rows share locations.
class ScaleCells {
 public:
  // The rows need coordinates, and must outlive it.
  explicit ScaleCells(const Space& rows);

  std::size_t levels() const { return sizes_.size(); }
  // Counts the cells that hold a row.
  std::size_t count(std::size_t level) const { return sizes_[level].cells; }
  // The side of a square with the diagonal of a cell's bounding box, as the median over those of several locations.
  double width(std::size_t level) const { return sizes_[level].width; }

  // The rows that are compared form a group: a cell or, in a panel, a cell in one period. Groups nest as cells do.
  std::size_t groups(std::size_t level) const { return periods_ << (2 * level); }
  const std::vector<std::uint32_t>& finest_groups() const { return group_of_unit_; }
  std::uint32_t group(Unit unit, std::size_t level) const {
    return group_of_unit_[unit] >> (2 * (levels() - 1 - level));
  }

  // Gives each of the data's rows its cell, numbered from 1 without gaps.
  std::vector<std::uint32_t> cell_of_row(std::size_t level) const;

 private:
  struct Size {
    std::size_t cells;
    double width;
  };

  const Space& rows_;
  std::size_t periods_;
  std::vector<std::uint32_t> group_of_unit_;
  std::vector<Size> sizes_;
};

}  // namespace bml
