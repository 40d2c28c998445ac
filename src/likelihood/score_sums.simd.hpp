#include "likelihood/pair_kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace bml::HWY_NAMESPACE {

// Writes one derivative of four pairs.
struct FourPairs {
  HWY_INLINE void operator()(std::size_t place, const Quad& values) const {
    const std::array<double, 4> lanes = lanes_of(values);
#pragma GCC unroll 4
    for (std::size_t lane = 0; lane < 4; ++lane) derivatives[width * lane + place] = lanes[lane];
  }

  double* derivatives;
  std::size_t width;
};

// With a and b the two rows of X, row j of H gains (h11 a_j + h12 b_j) a + (h12 a_j + h22 b_j) b.
template <bool IsChosen>
void add_scores(const ScoreTerms terms, const ScoreSums target) {
  const auto [rows, columns, stride, width, sums] = target;
  for (std::size_t index = 0; index < terms.count; ++index) {
    const double weight = IsChosen ? 1 : terms.weights[index];
    const std::size_t chosen = IsChosen ? terms.places[index] : index;
    const double* const own = terms.derivatives + width * chosen;
    const double* const a = rows + stride * terms.pairs[chosen].first;
    const double* const b = rows + stride * terms.pairs[chosen].second;
    for (std::size_t place = derivative::h11; place < width; place += 4)
      add_four(sums + place, weight * four_at(own + place));
    const Quad of_first = weight * four_at(own + derivative::first);
    const Quad of_second = weight * four_at(own + derivative::second);
    double* row = sums + width;
    for (std::size_t column = 0; column < columns; ++column, row += 4 + stride)
      add_four(row, a[column] * of_first + b[column] * of_second);
    for (std::size_t begin = 0; begin < stride; begin += 4) {
      const Quad with_a =
          weight * (own[derivative::h11] * four_at(a + begin) + own[derivative::h12] * four_at(b + begin));
      const Quad with_b =
          weight * (own[derivative::h12] * four_at(a + begin) + own[derivative::h22] * four_at(b + begin));
      row = sums + width + begin * (4 + stride) + 4 + begin;
      for (std::size_t column = begin; column < columns; ++column, row += 4 + stride)
        add_four(row, a[column] * with_a + b[column] * with_b);
    }
  }
}

}  // namespace bml::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bml {

void add_scores(const ScoreTerms& terms, const ScoreSums& target) {
  (terms.places != nullptr ? BML_DISPATCH(add_scores<true>) : BML_DISPATCH(add_scores<false>))(terms, target);
}

}  // namespace bml
#endif
