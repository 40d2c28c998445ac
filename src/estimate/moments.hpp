#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "space/locations.hpp"

namespace bml {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

// Columns are padded with zeros to a multiple of this, for the vector code.
inline constexpr std::size_t column_group = 4;
inline std::size_t padded(std::size_t width) { return (width + column_group - 1) / column_group * column_group; }

// The row z = (x, y) of each unit.
class UnitRows {
 public:
  UnitRows(std::size_t units, std::size_t width) : width_(width), stride_(padded(width)), values_(units * stride_) {}

  std::size_t size() const { return values_.size() / stride_; }
  std::size_t width() const { return width_; }
  std::size_t stride() const { return stride_; }
  const double* operator[](std::size_t unit) const { return values_.data() + unit * stride_; }
  double* operator[](std::size_t unit) { return values_.data() + unit * stride_; }

 private:
  std::size_t width_;
  std::size_t stride_;
  std::vector<double> values_;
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
  explicit Moments(std::size_t width = 0) : width_(width), values_(2 * padded(width) * padded(width)) {}

  void add(const UnitRows& rows, std::span<const Pair> pairs);
  void add(const UnitRows& rows, std::span<const WeightedPair> pairs);
  void add(const Moments& other, double times = 1);

  std::size_t width() const { return width_; }
  double pairs() const { return pairs_; }
  Matrix sums() const { return symmetric(0); }
  Matrix differences() const { return symmetric(values_.size() / 2); }

 private:
  Matrix symmetric(std::size_t offset) const;

  std::size_t width_;
  double pairs_ = 0;
  // S and then D, padded, of which only entries (i, j <= i) count.
  std::vector<double> values_;
};

}  // namespace bml
