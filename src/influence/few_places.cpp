#include "influence/few_places.hpp"

#include <cmath>
#include <map>
#include <numbers>

#include "influence/patches.hpp"
#include "influence/tile_influence.hpp"
#include "linalg/products.hpp"
#include "math/numerics.hpp"

namespace bml {
namespace {

double effective_count(const Vector& shares) { return 1 / shares.squaredNorm(); }

// The jackknife keeps its textbook form unless a term has patches, so blocks need no look where none can.
bool can_have_few_places(const Sample& sample, Partition partition) {
  return partition == Partition::tiles || !std::ranges::all_of(sample.rare_values(), &RareValues::empty);
}

// Looks at one estimate. `patches` is asked only if the leverage is uneven enough for there to be any.
std::optional<FewPlaces> places_behind(Partition partition, const Vector& deletions, const Vector& leverages,
                                       const std::function<std::vector<std::uint32_t>()>& patches) {
  const auto count = static_cast<double>(deletions.size());
  Vector shares = leverages / leverages.sum();
  // What is lost with a block has no variance here.
  if (!deletions.allFinite() || !(shares.maxCoeff() < 1 - 1e-9) || !(effective_count(shares) < 2 * count / 3))
    return std::nullopt;
  Vector scores = deletions.array() * (1 - shares.array());

  // The first block of each patch takes in the others.
  const std::vector<std::uint32_t> patch_of_block = patches();
  std::map<std::uint32_t, Eigen::Index> first_blocks;
  double in_patches = 0;
  double in_largest = 0;
  for (Eigen::Index block = 0; block < std::ssize(patch_of_block); ++block) {
    if (patch_of_block[block] == no_patch) continue;
    const Eigen::Index first = first_blocks.try_emplace(patch_of_block[block], block).first->second;
    const double share = std::exchange(shares[block], 0);
    const double score = std::exchange(scores[block], 0);
    scores[first] += score;
    in_patches += share;
    in_largest = std::max(in_largest, shares[first] += share);
  }
  const bool rests_on_patches = in_patches > 0.5;
  const bool is_one_patch = rests_on_patches && in_largest > 0.75 * in_patches;
  const double few = rests_on_patches ? 10 : partition == Partition::tiles ? std::min(10.0, count / 3) : 0;
  if (effective_count(shares) >= few) return std::nullopt;
  const double variance = (scores.array().square() / (1 - shares.array()).max(1e-9)).sum();
  // The small rest of the leverage would steady the variance in theory, but it is of another kind than the patches'.
  for (Eigen::Index block = 0; block < shares.size() && rests_on_patches; ++block)
    shares[block] = patch_of_block[block] == no_patch ? 0 : shares[block] / in_patches;
  return FewPlaces(std::sqrt(variance), shares, is_one_patch);
}

}  // namespace

// The variance is a quadratic form in normals with the matrix B = diag(d) - vv', for d = p / (1 - p) and
// v = p / sqrt(1 - p). By Craig's formula the tail is 2 / pi times the integral of det(I + xB)^(-1/2) over the angles
// from 0 to pi / 2, at x = (statistic / sine)^2. The determinant is prod(1 + xd) times sum(p / (1 + xd)).
double FewPlaces::tail(double statistic) const {
  const Eigen::ArrayXd odds = shares_.array() / (1 - shares_.array());
  const auto integrand = [&](double angle) {
    const Eigen::ArrayXd factors = 1 + std::pow(statistic / std::sin(angle), 2) * odds;
    return 1 / std::sqrt(factors.prod() * (shares_.array() / factors).sum());
  };
  return std::min(1.0, 2 / std::numbers::pi * integral(integrand, 0, std::numbers::pi / 2));
}

double FewPlaces::half_width(double level) const {
  const auto excess = [&](double critical) { return tail(critical) - (1 - level); };
  double high = 4;
  while (excess(high) > 0 && high < 1e12) high *= 4;
  return se_ * root_between(excess, high > 4 ? high / 4 : 0, high);
}

std::optional<FewPlaces> few_places_behind(const Sample& sample, std::size_t coefficient, Partition partition,
                                           const Vector& deletions, const Vector& leverages) {
  if (!can_have_few_places(sample, partition)) return std::nullopt;
  return places_behind(partition, deletions, leverages,
                       [&] { return patches_by_block(sample, coefficient, partition); });
}

const std::vector<std::optional<FewPlaces>>& few_places_of(const Sample& sample, Estimator estimator,
                                                           Partition partition) {
  const Estimator resampled = resampled_as(estimator);
  const auto find = [&] {
    const std::size_t k = sample.basis().columns();
    std::vector<std::optional<FewPlaces>> found(k);
    if (!can_have_few_places(sample, partition)) return found;
    const Matrix deletions = coefficient_deletions(sample, resampled, partition);
    const Matrix leverages = partition == Partition::tiles
                                 ? tile_influence_of(sample, resampled).effects.leverages
                                 : sensitivity_of(sample, resampled, partition).leverages(Matrix::Identity(k, k));
    const std::vector<Status>& status = partition == Partition::tiles ? tile_influence_of(sample, resampled).status
                                                                      : jackknife_of(sample, resampled).status;
    parallel_for(k, [&](std::size_t term) {
      if (status[term] == Status::ok)
        found[term] = few_places_behind(sample, term, partition, deletions.col(term), leverages.col(term));
    });
    return found;
  };
  return sample.once(find, 2 * static_cast<std::size_t>(resampled) + static_cast<std::size_t>(partition));
}

std::vector<std::optional<FewPlaces>> few_places_of(const Sample& sample, Estimator estimator, Partition partition,
                                                    const Matrix& gradients) {
  if (!can_have_few_places(sample, partition)) return {};
  const Estimator resampled = resampled_as(estimator);
  const std::vector<std::optional<FewPlaces>>& of_terms = few_places_of(sample, estimator, partition);
  const Matrix deletions = product_of(coefficient_deletions(sample, resampled, partition), gradients);
  const Matrix leverages = sensitivity_of(sample, resampled, partition).leverages(gradients);
  // Under independent errors, a function g of the coefficients has a standard deviation in proportion to |T'g|.
  const Matrix& transform = sample.basis().transform();
  const Vector sds = transform.rowwise().norm();
  std::vector<std::optional<FewPlaces>> found;
  for (Eigen::Index index = 0; index < gradients.cols(); ++index) {
    // A function has the patches of the term with few places that counts most in it, if that one counts much.
    const auto patches = [&] {
      std::vector<std::uint32_t> heaviest;
      double most = 0.2 * (transform.transpose() * gradients.col(index)).norm();
      for (std::size_t term = 0; term < of_terms.size(); ++term) {
        const double part = std::abs(gradients(term, index)) * sds[term];
        if (!of_terms[term] || part <= most || patches_by_block(sample, term, partition).empty()) continue;
        heaviest = patches_by_block(sample, term, partition);
        most = part;
      }
      return heaviest;
    };
    found.push_back(places_behind(partition, deletions.col(index), leverages.col(index), patches));
  }
  return found;
}

}  // namespace bml
