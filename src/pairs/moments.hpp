#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "core/aligned_vector.hpp"
#include "core/pages.hpp"
#include "linalg/matrix.hpp"
#include "pairs/sums.hpp"

namespace bml {

struct Panel;

// In a panel, a pair of units gives one pair of rows for each period in which both are observed.
struct PanelPairs {
  const Panel* panel = nullptr;
  // With unit effects, a pair's rows are centered over the periods that it shares, and it counts one period less.
  bool are_centered = false;
  // Whether each unit's rows have mean 0 already.
  bool have_mean_zero = false;
};

// The row z = (x, y) of each unit, followed by any instruments. A first column that is constant is not stored, which
// makes the usual model fit in half a cache line.
class UnitRows {
 public:
  UnitRows(std::size_t units, std::size_t stored, std::optional<double> constant = std::nullopt)
      : stored_(stored), constant_(constant) {
    resize_mapped(values_, units * stride());
  }

  std::size_t size() const { return values_.size() / stride(); }
  std::size_t stored() const { return stored_; }
  const std::optional<double>& constant() const { return constant_; }
  std::size_t width() const { return stored_ + (constant_ ? 1 : 0); }
  // Columns are worked on in twos, so a row may end with a zero.
  std::size_t stride() const { return stored_ + stored_ % 2; }

  const double* operator[](std::size_t unit) const { return values_.data() + unit * stride(); }
  double* operator[](std::size_t unit) { return values_.data() + unit * stride(); }

 private:
  std::size_t stored_;
  std::optional<double> constant_;
  AlignedVector<double> values_;
};

// The sufficient statistics of q pairs: S = sum s s' and D = sum d d', with s, d = (z1 +- z2) / sqrt(2). For q groups
// of m units, with g a group's mean row, they are S = m sum g g' and D = sum (z - g)(z - g)'. No entry depends on the
// processor's instruction set, or on how unweighted pairs are split into batches.
class Moments final : public Sums {
 public:
  // Starts with no pairs. The rows must outlive it.
  explicit Moments(const UnitRows& rows, PanelPairs panel = {}, std::size_t group_size = 2);
  Moments(const Moments&) = default;

  // Casts sums that are known to be moments. Throws std::bad_cast if they are not.
  static const Moments& of(const Sums& sums) { return dynamic_cast<const Moments&>(sums); }
  static std::size_t bytes_for(std::size_t width) { return 8 * (width + 4) * (width + 8); }

  std::unique_ptr<Sums> copy() const override { return std::make_unique<Moments>(*this); }
  void add(std::span<const Pair> pairs) override;
  void add(std::span<const WeightedPair> pairs) override;
  void add_groups(std::span<const Unit> members, std::span<const double> weights) override;
  void add(const Sums& other, double times) override;
  double pairs() const override { return pairs_; }
  bool is_possible() const override;
  std::size_t bytes() const override { return bytes_for(width()); }

  const UnitRows& rows() const { return rows_; }
  std::size_t width() const { return rows_.width(); }
  // The number of contrasts within a group, m - 1. For pairs it is 1.
  double contrasts() const { return static_cast<double>(group_size_ - 1); }
  // Returns of_sums S + of_differences D. write_upper() writes only its upper triangle.
  Matrix combined(double of_sums, double of_differences) const;
  void write_upper(double of_sums, double of_differences, Eigen::Ref<Matrix> matrix) const;
  Matrix sums() const { return combined(1, 0); }
  Matrix differences() const { return combined(0, 1); }
  // Returns the sum of z over the members of all pairs or groups.
  Vector totals() const;
  // Returns the cross-product matrices of z1 + z2 and of z1 - z2, for the stored columns. A larger group contributes
  // every pair within it.
  std::array<Matrix, 2> pair_products() const;
  void add_pair_products(const std::array<Matrix, 2>& products);

 private:
  template <class Item>
  void add_in_panel(std::span<const Item> items);
  void add_group_in_panel(std::span<const Unit> group, double weight);

  const UnitRows& rows_;
  PanelPairs panel_;
  std::size_t group_size_;
  double pairs_ = 0;
  // PairProducts defines the layout of this array.
  std::vector<double> values_;
};

}  // namespace bml
