// Locations come along a Hilbert curve, so runs of them are compact. A tree of such runs, each with its box and its
// total, lets one test pass over all that is too far, and under the uniform kernel take all that is near enough.
#include "neighbors/near_products.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "space/bounds.hpp"

namespace bml {
namespace {

constexpr std::size_t sites_a_leaf = 16;
constexpr double conley_earth_radius_km = 6376;

class NearSums {
 public:
  NearSums(const Locations& locations, std::size_t width, const UnitValues& values_of, double cutoff,
           CutoffKernel kernel)
      : is_uniform_(kernel == CutoffKernel::uniform),
        is_spherical_(locations.geographic()),
        cutoff_(is_spherical_ ? cutoff / conley_earth_radius_km : cutoff),
        limit_(std::pow(
            is_spherical_ ? 2 * earth_radius_km * std::sin(std::min(cutoff_, std::numbers::pi) / 2) : cutoff, 2)),
        values_(Matrix::Zero(4 * chunk_count(width, 4), locations.distinct_count())) {
    Vector own = Vector::Zero(values_.rows());
    for (Unit unit = 0; unit < locations.size(); ++unit) {
      if (unit == 0 || !locations.coincide(unit - 1, unit)) sites_.push_back(locations.in_space(unit));
      values_of(unit, own.data());
      values_.col(sites_.size() - 1) += own;
    }
    leaves_ = std::bit_ceil(chunk_count(sites_.size(), sites_a_leaf));
    boxes_.resize(2 * leaves_);
    totals_ = Matrix::Zero(values_.rows(), boxes_.size());
    for (std::size_t site = 0; site < sites_.size(); ++site) {
      boxes_[leaves_ + site / sites_a_leaf].include({sites_[site], sites_[site]});
      totals_.col(leaves_ + site / sites_a_leaf) += values_.col(site);
    }
    for (std::size_t node = boxes_.size() - 1; node > 1; --node) {
      boxes_[node / 2].include(boxes_[node]);
      totals_.col(node / 2) += totals_.col(node);
    }
  }

  std::size_t size() const { return sites_.size(); }
  std::size_t stride() const { return values_.rows(); }

  // The sum of K_ij s_i s_j' over the chunk's sites i and all later j, with half of j = i. Chunks hold whole leaves.
  Matrix half_products(Chunk chunk) const {
    const auto own = values_.middleCols(chunk.begin, chunk.end - chunk.begin);
    Matrix near = own / 2;
    std::vector<std::size_t> partly_near;
    for (std::size_t first = chunk.begin; first < chunk.end; first += sites_a_leaf) {
      const std::size_t end = std::min(chunk.end, first + sites_a_leaf);
      Vector shared = Vector::Zero(values_.rows());
      partly_near.clear();
      gather(leaves_ + first / sites_a_leaf, 1, leaves_, shared, partly_near);
      near.middleCols(first - chunk.begin, end - first).colwise() += shared;
      for (std::size_t site = first; site < end; ++site) {
        double* sum = near.col(site - chunk.begin).data();
        add_sites(site, site + 1, end, sum);
        for (const std::size_t leaf : partly_near) add_leaf(site, leaf, sum);
      }
    }
    return own * near.transpose();
  }

 private:
  // Of a node's `span` leaves, takes those after `leaf`: sums the wholly near in `shared`, and lists the partly near.
  void gather(std::size_t leaf, std::size_t node, std::size_t span, Vector& shared,
              std::vector<std::size_t>& partly_near) const {
    if ((node + 1) * span <= leaf + 1 || (node * span - leaves_) * sites_a_leaf >= size()) return;
    const double least = boxes_[leaf].least_distance(boxes_[node]);
    const double most = boxes_[leaf].greatest_distance(boxes_[node]);
    if (least > limit_) return;
    if (is_uniform_ && most <= limit_ && node * span > leaf) {
      shared += totals_.col(node);
    } else if (span == 1) {
      partly_near.push_back(node);
    } else {
      gather(leaf, 2 * node, span / 2, shared, partly_near);
      gather(leaf, 2 * node + 1, span / 2, shared, partly_near);
    }
  }

  void add_leaf(std::size_t site, std::size_t leaf, double* sum) const {
    const double least = boxes_[leaf].least_distance({sites_[site], sites_[site]});
    const double most = boxes_[leaf].greatest_distance({sites_[site], sites_[site]});
    if (least > limit_) return;
    if (is_uniform_ && most <= limit_) {
      Eigen::Map<Vector>(sum, totals_.rows()) += totals_.col(leaf);
      return;
    }
    const std::size_t first = (leaf - leaves_) * sites_a_leaf;
    add_sites(site, first, std::min(size(), first + sites_a_leaf), sum);
  }

  void add_sites(std::size_t site, std::size_t begin, std::size_t end, double* sum) const {
    std::array<double, sites_a_leaf> weights{};
    for (std::size_t other = begin; other < end; ++other) {
      const double squared = squared_distance(sites_[site], sites_[other]);
      weights[other - begin] = is_uniform_ ? static_cast<double>(squared <= limit_) : tapered(squared);
    }
    for (std::size_t column = 0; column < stride() && begin < end; column += 4) {
      Eigen::Vector4d total(sum + column);
      for (std::size_t other = begin; other < end; ++other)
        total += weights[other - begin] * values_.block<4, 1>(column, other);
      Eigen::Vector4d::Map(sum + column) = total;
    }
  }

  double tapered(double squared) const {
    if (squared > limit_) return 0;
    const double line = std::sqrt(squared);
    return 1 - (is_spherical_ ? 2 * std::asin(std::min(1.0, line / (2 * earth_radius_km))) : line) / cutoff_;
  }

  bool is_uniform_;
  bool is_spherical_;
  // On the sphere, the cutoff is an angle in radians.
  double cutoff_;
  // The squared length of the straight line that spans the cutoff.
  double limit_;
  // Each site has a column with the sum of its units' values, padded to a multiple of 4 for SIMD.
  Matrix values_;
  std::vector<Point3> sites_;
  // Node 1 is the root, and node i has the children 2i and 2i + 1. So the leaves start at their own count.
  std::size_t leaves_ = 0;
  std::vector<BoxOf<Point3>> boxes_;
  Matrix totals_;
};

}  // namespace

Matrix near_products(const Locations& locations, std::size_t width, const UnitValues& values_of, double cutoff,
                     CutoffKernel kernel) {
  const NearSums sums(locations, width, values_of, cutoff, kernel);
  const Matrix half = sum_by_chunks(sums.size(), sums.stride(), [&](Chunk chunk) {
                        return sums.half_products(chunk);
                      }).topLeftCorner(width, width);
  return half + half.transpose();
}

}  // namespace bml
