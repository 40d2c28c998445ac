// A model without sufficient statistics needs nothing new from the jackknife and the bootstrap.
#include "influence/refits.hpp"
#include "interval/bootstrap.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"

namespace bml::test {
namespace {

// The score and the curvature of counts with the mean exp(a), at one value of a.
class PoissonScores final : public Sums {
 public:
  PoissonScores(const std::vector<double>& counts, double at) : counts_(counts), at_(at) {}
  PoissonScores(const PoissonScores&) = default;

  static Fit newton_step(const Sums& sums) {
    const auto& own = dynamic_cast<const PoissonScores&>(sums);
    return {Status::ok, Vector::Constant(1, own.at_ + own.score_ / own.curvature_)};
  }

  std::unique_ptr<Sums> copy() const override { return std::make_unique<PoissonScores>(*this); }
  void add(std::span<const Pair> pairs) override {
    for (const Pair pair : pairs) add_pair(pair, 1);
  }
  void add(std::span<const WeightedPair> pairs) override {
    for (const auto& [pair, weight] : pairs) add_pair(pair, weight);
  }
  void add(const Sums& other, double times) override {
    score_ += times * dynamic_cast<const PoissonScores&>(other).score_;
    curvature_ += times * dynamic_cast<const PoissonScores&>(other).curvature_;
  }
  double pairs() const override { return curvature_ / (2 * std::exp(at_)); }
  bool is_possible() const override { return curvature_ > 0; }
  std::size_t bytes() const override { return sizeof(*this); }

 private:
  void add_pair(Pair pair, double weight) {
    score_ += weight * (counts_[pair.first] + counts_[pair.second] - 2 * std::exp(at_));
    curvature_ += weight * 2 * std::exp(at_);
  }

  const std::vector<double>& counts_;
  double at_;
  double score_ = 0;
  double curvature_ = 0;
};

}  // namespace

TEST_CASE("Scores and Hessians serve the jackknife and the bootstrap") {
  // Ten blocks of one pair each, whose means are 1 to 10.
  std::vector<double> counts;
  std::vector<Pair> pairs;
  Blocks blocks{10};
  for (Unit block = 0; block < 10; ++block) {
    counts.insert(counts.end(), {1.0 * block, block + 2.0});
    blocks.of_unit.insert(blocks.of_unit.end(), 2, block);
    pairs.push_back({2 * block, 2 * block + 1});
  }
  const BlockSums sums =
      BlockSums::of_pairs(PoissonScores(counts, std::log(5.5)), Adjacency::from_pairs(20, pairs), blocks);
  const Resampling resampling{sums, PoissonScores::newton_step};
  // By the delta method, the variance of the mean over its square.
  const double variance = 82.5 / 9 / 10 / (5.5 * 5.5);
  CHECK_THAT(jackknife_over(resampling, {}).covariance(0, 0), WithinRel(variance, 1e-12));

  constexpr std::size_t draws = 4000;
  const Matrix replicates = bootstrap_replicates(resampling, StreamKey(1), {.inference = {.bootstrap_draws = draws}});
  CHECK_THAT((replicates.array() - std::log(5.5)).square().mean(),
             WithinRel(0.9 * variance, 4 * std::sqrt(2.0 / draws)));
}

}  // namespace bml::test
