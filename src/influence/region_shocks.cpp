#include "influence/region_shocks.hpp"

#include <cmath>

#include "linalg/products.hpp"
#include "linalg/whitening.hpp"

namespace bml {
namespace {

// The pairs' differences d of z in the basis, whose last entry is the residual. With v = w1 w2 / (w1 + w2), the sum of
// v d d' over all pairs is that of z z' over the stacked rows, and so I among the predictors.
class BorderGaps {
 public:
  explicit BorderGaps(const Basis& basis) : basis_(basis), k_(static_cast<Eigen::Index>(basis.columns())) {}

  // Gives a column for each pair of a span, and its v.
  std::pair<Matrix, Vector> of_span(std::size_t begin, std::size_t end) const {
    Matrix gaps(k_ + 1, end - begin);
    Vector weights(end - begin);
    for (std::size_t pair = begin; pair < end; ++pair) {
      const Unit a = unit_of(2 * pair);
      const Unit b = unit_of(2 * pair + 1);
      gaps.col(pair - begin) = unweighted(a) - unweighted(b);
      weights[pair - begin] = 1 / (std::pow(basis_.row_scale(a), -2) + std::pow(basis_.row_scale(b), -2));
    }
    return {std::move(gaps), std::move(weights)};
  }

  Unit unit_of(std::size_t stacked_row) const { return basis_.locations().unit_of_row[stacked_row]; }

 private:
  Vector unweighted(Unit unit) const {
    return Eigen::Map<const Vector>(basis_.rows()[unit], k_ + 1) / basis_.row_scale(unit);
  }

  const Basis& basis_;
  Eigen::Index k_;
};

// The sums of v d d' over some borders: of the whole differences, and of their regional parts.
struct BorderMoments {
  explicit BorderMoments(Eigen::Index width) : whole(Matrix::Zero(width, width)), regional(whole) {}

  void add(const BorderGaps& all, const BorderPairs::Border& border) {
    for (std::size_t span = 0; span + 1 < border.starts.size(); ++span) {
      const auto [gaps, weights] = all.of_span(border.starts[span], border.starts[span + 1]);
      whole += outer_square(gaps * weights.cwiseSqrt().asDiagonal());
      const Vector sum = gaps * weights;
      regional.noalias() += sum * sum.transpose() / weights.sum();
    }
  }

  Matrix whole;
  Matrix regional;
};

// What the regional part of some borders does to the coefficients in the basis, as the jackknife would find it.
struct BorderDeletion {
  BorderDeletion() = default;
  explicit BorderDeletion(const BorderMoments& moments) {
    const Eigen::Index k = moments.whole.rows() - 1;
    // The last direction is there so that no rest counts as regular for being the largest.
    Matrix rest = Matrix::Identity(k + 1, k + 1);
    rest.topLeftCorner(k, k) -= moments.whole.topLeftCorner(k, k);
    const Whitening whitening = whiten(rest);
    const Matrix root = whitening.directions.topRows(k);
    move = root * (root.transpose() * moments.regional.col(k).head(k));
    lost = whitening.null_directions.topRows(k);
  }

  Vector move;
  Matrix lost;
};

// Sums the scores of the local parts by tile, with a column for each.
Matrix local_scores(const Sample& sample, const BorderGaps& all) {
  const Plan& plan = sample.plan();
  const Blocks& tiles = plan.blocks(plan.has_tiles() ? Partition::tiles : Partition::blocks);
  const auto k = static_cast<Eigen::Index>(sample.basis().columns());
  Matrix scores = Matrix::Zero(k, tiles.count);
  for (const BorderPairs::Border& border : plan.border_pairs()->borders) {
    for (std::size_t span = 0; span + 1 < border.starts.size(); ++span) {
      const auto [gaps, weights] = all.of_span(border.starts[span], border.starts[span + 1]);
      const Matrix local = gaps.colwise() - gaps * weights / weights.sum();
      for (Eigen::Index pair = 0; pair < local.cols(); ++pair)
        scores.col(tiles.of_unit[all.unit_of(2 * (border.starts[span] + pair))]) +=
            weights[pair] * local(k, pair) * local.col(pair).head(k);
    }
  }
  return scores;
}

std::vector<std::vector<std::size_t>> borders_by_region(const std::vector<BorderPairs::Border>& borders) {
  std::vector<std::vector<std::size_t>> lists;
  for (std::size_t border = 0; border < borders.size(); ++border) {
    lists.resize(std::max<std::size_t>(lists.size(), borders[border].regions[1] + 1));
    for (const std::uint32_t region : borders[border].regions) lists[region].push_back(border);
  }
  std::erase(lists, std::vector<std::size_t>());
  return lists;
}

}  // namespace

RegionShocks::RegionShocks(const Sample& sample, const Matrix& gradients) : se(gradients.cols()), df(gradients.cols()) {
  const Basis& basis = sample.basis();
  const auto k = static_cast<Eigen::Index>(basis.columns());
  const BorderGaps gaps(basis);
  const std::vector<BorderPairs::Border>& borders = sample.plan().border_pairs()->borders;
  const std::vector<std::vector<std::size_t>> regions = borders_by_region(borders);
  const Matrix to_coefficients = basis.response_scale() * basis.transform();
  const Matrix functions = to_coefficients.transpose() * gradients;

  Matrix by_border(k, borders.size());
  parallel_for(borders.size(), [&](std::size_t border) {
    BorderMoments moments(k + 1);
    moments.add(gaps, borders[border]);
    by_border.col(border) = BorderDeletion(moments).move;
  });
  Matrix by_region(k, regions.size());
  Eigen::ArrayXXd leverages(gradients.cols(), regions.size());
  Eigen::ArrayXXd losses(gradients.cols(), regions.size());
  parallel_for(regions.size(), [&](std::size_t region) {
    BorderMoments moments(k + 1);
    for (const std::size_t border : regions[region]) moments.add(gaps, borders[border]);
    const BorderDeletion deletion(moments);
    by_region.col(region) = deletion.move;
    leverages.col(region) =
        product_of(moments.regional.topLeftCorner(k, k), functions).cwiseProduct(functions).colwise().sum();
    losses.col(region) = (deletion.lost.transpose() * functions).colwise().squaredNorm();
  });
  const Matrix by_tile = local_scores(sample, gaps);
  covariance = outer_square(to_coefficients * by_region) + outer_square(to_coefficients * by_tile);

  for (Eigen::Index index = 0; index < gradients.cols(); ++index) {
    const Vector function = functions.col(index);
    const double all = function.squaredNorm();
    // Each border's leverage is in both of its regions.
    const Eigen::ArrayXd shares = leverages.row(index) / all;
    rests_on_one_region.push_back(losses.row(index).maxCoeff() > 0.01 * all && shares.sum() / 2 > 0.5);
    // Each border is in two regions too, and must count once. It counts at least for itself.
    const double of_borders = (function.transpose() * by_border).squaredNorm();
    const double regional = std::max(of_borders, (function.transpose() * by_region).squaredNorm() - of_borders);
    const double local = (function.transpose() * by_tile).squaredNorm();
    // Under shocks of one size a region's variance goes with its squared share. Both steps are Satterthwaite's.
    const double regional_df = std::fmax(1, std::pow(shares.square().sum(), 2) / shares.pow(4).sum() - 1);
    const double local_df = std::max<double>(1, static_cast<double>(by_tile.cols() - 1));
    se[index] = std::sqrt(regional + local);
    df[index] = std::pow(regional + local, 2) / (regional * regional / regional_df + local * local / local_df);
  }
}

}  // namespace bml
