#pragma once

#include <vector>

#include "core/aligned_vector.hpp"
#include "likelihood/margin.hpp"
#include "likelihood/pair_kernel.hpp"
#include "pairs/basis.hpp"
#include "pairs/sums.hpp"

namespace bml {

// The predictors, response and offset from which scores are computed, in the order of the units.
struct ScoreRows {
  // X comes from the basis, scaled so that X'X = nI.
  explicit ScoreRows(const Basis& basis);

  const double* operator[](Unit unit) const { return predictors.data() + unit * stride; }
  std::size_t size() const { return predictors.size() / stride; }
  double index(Unit unit, const double* coefficients) const {
    double sum = offset.empty() ? 0 : offset[unit];
    for (std::size_t column = 0; column < columns; ++column) sum += (*this)[unit][column] * coefficients[column];
    return sum;
  }

  std::size_t columns;
  // Rows are padded with zeros to a multiple of 4.
  std::size_t stride;
  const Panel* panel;
  AlignedVector<double> predictors;
  std::vector<double> response{};
  std::vector<double> offset{};
};

// A pair likelihood at one theta, which holds the coefficients on `rows` and then the errors' shape parameters.
struct ScorePoint {
  std::size_t shapes() const { return theta.size() - rows.columns; }
  // Writes each pair's derivatives. The output needs room for three more pairs, since they are computed in fours.
  void differentiate(std::span<const Pair> pairs, double* derivatives) const;

  const ScoreRows& rows;
  Vector theta;
  PairKernel kernel;
};

// The log-likelihood of some pairs at one point, its score U and its negative Hessian H.
class Scores final : public Sums {
 public:
  // Starts with no pairs. The point must outlive it.
  explicit Scores(const ScorePoint& point);
  Scores(const Scores&) = default;

  std::unique_ptr<Sums> copy() const override { return std::make_unique<Scores>(*this); }
  void add(std::span<const Pair> pairs) override;
  void add(std::span<const WeightedPair> pairs) override;
  void add(const Sums& other, double times) override;
  // Adds the pairs at the positions `places` of a list whose derivatives are already computed.
  void add_known(std::span<const Pair> pairs, const double* derivatives, std::span<const std::uint16_t> places);
  double pairs() const override { return pairs_; }
  // This is only a weak check, because the Newton step itself detects an indefinite Hessian.
  bool is_possible() const override { return pairs_ > 0; }
  std::size_t bytes() const override { return sizeof(double) * values_.size(); }

  double loglik() const { return values_[derivative::loglik]; }
  Vector score() const;
  Matrix information() const;

 private:
  template <class Item>
  void add_items(std::span<const Item> items);
  void accumulate(const ScoreTerms& terms);
  // Locates a coefficient's entries: its score, its entries of H with the shape, and from offset 4 its row of H.
  std::size_t start_of(std::size_t column) const { return width_ + column * (4 + point_.rows.stride); }

  const ScorePoint& point_;
  std::size_t width_;
  double pairs_ = 0;
  // The first `width_` entries sum the derivatives that do not involve X. Each coefficient's entries follow.
  std::vector<double> values_;
};

// The sum over the rows of z z', with z = (multiplier x, residual).
Matrix weighted_products(const ScoreRows& rows, const std::function<WorkingRow(Unit)>& row_of);

}  // namespace bml
