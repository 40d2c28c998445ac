#include "influence/influence_of.hpp"

#include "influence/tile_influence.hpp"
#include "influence/tile_residuals.hpp"
#include "sample/clusters.hpp"

namespace bml {
namespace {

class EstimatorInfluence final : public Influence {
 public:
  EstimatorInfluence(const Sample& sample, Estimator estimator)
      : sample_(sample), spec_(spec_of(estimator)), resampled_(resampled_as(estimator)) {}

  Matrix by_coding() const override { return sample_.codings().estimates(); }
  RowInfluence by_row() const override {
    RowInfluence rows = spec_.row_influence(sample_);
    rows.residual_df = static_cast<double>(sample_.plan().rows().size() - sample_.basis().columns() -
                                           sample_.frame().absorbed_effects);
    return rows;
  }
  const ClusterDesign& clusters() const override { return cluster_design_of(sample_); }
  const Jackknife& jackknife() const override { return jackknife_of(sample_, resampled_); }

  BootstrapSample bootstrap() const override {
    const Options& options = sample_.plan().options();
    const Matrix& replicates = shared().get([&] {
      return bootstrap_replicates(resampling_of(sample_, resampled_, Partition::blocks),
                                  StreamKey(options.seed).with("bootstrap").with(sample_.replication()), options);
    });
    return {replicates, fit_of(sample_, resampled_).estimate, jackknife()};
  }

  const TileInfluence& by_tile() const override { return tile_influence_of(sample_, resampled_); }
  TileResiduals tile_residuals() const override { return tile_residuals_of(sample_, resampled_); }
  Vector downward_bias(const Matrix& covariance) const override {
    return downward_bias_of(sample_, resampled_, covariance);
  }

  const LazyValues& shared() const override {
    return *sample_.once([] { return std::make_unique<LazyValues>(); }, static_cast<std::size_t>(resampled_));
  }

 private:
  const Sample& sample_;
  const EstimatorSpec& spec_;
  Estimator resampled_;
};

}  // namespace

const Influence& influence_of(const Sample& sample, Estimator estimator) {
  return *sample.once([&] { return std::make_unique<EstimatorInfluence>(sample, estimator); },
                      static_cast<std::size_t>(estimator));
}

}  // namespace bml
