#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "core/aligned_vector.hpp"
#include "core/pages.hpp"
#include "space/locations.hpp"

namespace bml {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

// The row z = (x, y) of each unit. A first column that is constant is not stored, which makes the usual model fit in
// half a cache line.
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

  // The stored columns.
  const double* operator[](std::size_t unit) const { return values_.data() + unit * stride(); }
  double* operator[](std::size_t unit) { return values_.data() + unit * stride(); }

 private:
  std::size_t stored_;
  std::optional<double> constant_;
  AlignedVector<double> values_;
};

struct WeightedPair {
  Pair pair;
  // A count of codings or half of one, which a float holds exactly.
  float weight;
};

// The sufficient statistics of a set of pairs: S = sum s s' and D = sum d d', with s, d = (z1 +- z2) / sqrt(2), and q.
// Each entry is summed in the order of the pairs, so neither the batches nor the instruction set can change it.
class Moments {
 public:
  // Holds no memory, and takes no pairs.
  Moments() = default;
  // Of no pairs yet, for rows of this shape.
  explicit Moments(const UnitRows& rows);
  static std::size_t bytes(std::size_t width) { return 8 * (width + 2) * (width + 6); }

  void add(const UnitRows& rows, std::span<const Pair> pairs);
  void add(const UnitRows& rows, std::span<const WeightedPair> pairs);
  void add(const Moments& other, double times = 1);

  std::size_t width() const { return stored_ + (constant_ ? 1 : 0); }
  double pairs() const { return pairs_; }
  Matrix sums() const { return expanded(true); }
  Matrix differences() const { return expanded(false); }

 private:
  Matrix expanded(bool of_sums) const;

  std::size_t stored_ = 0;
  std::optional<double> constant_;
  double pairs_ = 0;
  // In the layout that moments.cpp describes.
  std::vector<double> values_;
};

}  // namespace bml
