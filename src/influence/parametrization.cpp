#include "influence/parametrization.hpp"

#include "influence/tile_influence.hpp"
#include "influence/tile_residuals.hpp"
#include "linalg/products.hpp"

namespace bml {
namespace {

class InfluenceOfOne final : public Influence {
 public:
  InfluenceOfOne(TileEffects effects, TileResiduals residuals, double block_variance)
      : tiles_{std::move(effects), {Status::ok}, 1},
        residuals_(std::move(residuals)),
        jackknife_{{}, Matrix::Constant(1, 1, block_variance), {Status::ok}} {}

  Matrix by_coding() const override { refuse(); }
  RowInfluence by_row() const override { refuse(); }
  const ClusterDesign& clusters() const override { refuse(); }
  BootstrapSample bootstrap() const override { refuse(); }
  const Jackknife& jackknife() const override { return jackknife_; }
  const TileInfluence& by_tile() const override { return tiles_; }
  TileResiduals tile_residuals() const override { return residuals_; }
  Vector downward_bias(const Matrix& /*covariance*/) const override { return Vector::Zero(1); }
  const LazyValues& shared() const override { return shared_; }

 private:
  [[noreturn]] static void refuse() { throw std::logic_error("this influence serves only intervals on tiles"); }

  TileInfluence tiles_;
  TileResiduals residuals_;
  Jackknife jackknife_;
  LazyValues shared_;
};

// A term without a variance is held fixed. No function of it has an interval.
Matrix zero_where_missing(const Matrix& values) { return values.array().isFinite().select(values, 0); }

}  // namespace

std::unique_ptr<Influence> influence_of_one(TileEffects effects, TileResiduals residuals, double block_variance) {
  return std::make_unique<InfluenceOfOne>(std::move(effects), std::move(residuals), block_variance);
}

Parametrization scaled_terms(std::span<const Term> terms, const Vector& estimate, const Matrix& covariance) {
  std::vector<Scale> scales;
  Vector center(terms.size());
  Vector slopes(terms.size());
  for (std::size_t term = 0; term < terms.size(); ++term) {
    scales.push_back(terms[term].scale);
    center[term] = to_scale(estimate[term], scales[term]);
    slopes[term] = scale_slope(estimate[term], scales[term]);
  }
  return {.center = zero_where_missing(center),
          .covariance = zero_where_missing(slopes.asDiagonal() * covariance * slopes.asDiagonal()),
          .terms_at =
              [scales](Vector point) {
                for (std::size_t term = 0; term < scales.size(); ++term)
                  point[term] = from_scale(point[term], scales[term]);
                return point;
              },
          .pulled_back =
              [scales](const Vector& point, Vector gradient) {
                for (std::size_t term = 0; term < scales.size(); ++term)
                  gradient[term] /= scale_slope(from_scale(point[term], scales[term]), scales[term]);
                return gradient;
              }};
}

Parametrization scaled_terms(const Sample& sample, Estimator estimator, Partition partition) {
  Parametrization scaled = scaled_terms(terms_of(estimator, sample.plan().options(), sample.basis().names()),
                                        fit_of(sample, estimator).estimate, jackknife_of(sample, estimator).covariance);
  if (partition == Partition::blocks) return scaled;
  const TileInfluence& tiles = tile_influence_of(sample, estimator);
  scaled.influence_on = [&tiles, by_blocks = std::move(scaled.covariance),
                         residuals = tile_residuals_of(sample, resampled_as(estimator))](const Vector& /*point*/,
                                                                                         const Vector& gradient) {
    return influence_of_one(tiles.of_functions(gradient), residuals, gradient.dot(by_blocks * gradient));
  };
  scaled.covariance = inner_square(zero_where_missing(tiles.effects.deletions));
  return scaled;
}

}  // namespace bml
