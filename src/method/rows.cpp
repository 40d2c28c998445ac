#include "method/rows.hpp"

#include <algorithm>
#include <cmath>

#include "influence/few_places.hpp"
#include "influence/region_shocks.hpp"
#include "influence/row_pairs.hpp"
#include "math/distributions.hpp"

namespace bml {
namespace {

// Whether a function of the coefficients stays identified when any block or tile is deleted, although some of its terms
// do not. Two levels of a factor can so be compared where the first level lies in one block.
bool survives_deletions(const MethodRows& method, const Vector& gradient) {
  const Sample& sample = method.sample;
  const Matrix& transform = sample.basis().transform();
  const Vector in_basis = transform.transpose() * gradient;
  double lost = (sample.lost_directions(*method.partition).transpose() * in_basis).squaredNorm();
  // The pairs can lose a term that the rows keep.
  const std::vector<std::size_t> known = sample.lost_terms(*method.partition);
  for (Eigen::Index term = 0; term < gradient.size(); ++term) {
    if (method.rows[term].status == Status::lost_with_block && !std::ranges::binary_search(known, term))
      lost += (gradient[term] * transform.row(term)).squaredNorm();
  }
  return lost <= 0.01 * in_basis.squaredNorm();
}

// The entries are for the rows from `first` on.
void allow_for(MethodRows& method, Partition partition, std::size_t first,
               std::span<const std::optional<FewPlaces>> all) {
  for (std::size_t row = first; row < first + all.size(); ++row) {
    const std::optional<FewPlaces>& places = all[row - first];
    if (!places || method.rows[row].status != Status::ok) continue;
    if (!places->is_one_patch()) {
      method.widen(row, places->half_width(method.task.level), places->p_value(method.rows[row].estimate));
    } else if (partition == method.partition) {
      method.withhold(row, Status::few_places);
    }
  }
}

}  // namespace

void MethodRows::withhold(std::size_t row, Status status) {
  rows[row] = {rows[row].term, status, rows[row].estimate};
  stretches[row] = missing;
}

void MethodRows::widen(std::size_t row, double half_width, double p_value) {
  Estimate& own = rows[row];
  const Scale scale = row < task.terms.size() ? task.terms[row].scale : Scale::linear;
  const double center = to_scale(own.estimate, scale);
  const double lower = to_scale(own.lower, scale);
  const double upper = to_scale(own.upper, scale);
  if (!(upper > lower)) return;
  if (own.p_value < p_value) own.p_value = p_value;
  const double stretch = 2 * half_width / (upper - lower);
  floors[row] = std::max(floors[row], stretch * std::max(floors[row], 1.0));
  if (stretch <= 1) return;
  own.lower = from_scale(std::min(lower, center - half_width), scale);
  own.upper = from_scale(std::max(upper, center + half_width), scale);
  own.se *= stretch;
  own.statistic /= stretch;
  stretches[row] *= stretch;
}

Vector MethodRows::gradient_in_coefficients(std::size_t row) const {
  const auto terms = static_cast<Eigen::Index>(task.terms.size());
  const Vector gradient = row < task.terms.size()
                              ? Vector(Vector::Unit(terms, static_cast<Eigen::Index>(row)))
                              : Vector(task.gradients_of(task.combinations.subspan(row - terms, 1)));
  return gradient.head(sample.basis().columns());
}

void allow_for_clusters(MethodRows& method) {
  const std::size_t clusterings = method.sample.frame().clusterings.size();
  if (clusterings == 0 || (method.interval != Interval::adaptive && method.interval != Interval::jackknife)) return;
  method.cluster_covariance = Matrix::Zero(method.sample.basis().columns(), method.sample.basis().columns());
  for (std::size_t clustering = 0; clustering < clusterings; ++clustering) {
    const Jackknife& jackknife = jackknife_over_clusters(method.sample, method.task.method.estimator, clustering);
    if (jackknife.replicates.rows() < 2) continue;
    const Matrix known = jackknife.known_covariance();
    const Matrix covariance = known.array().isNaN().select(0, known);
    const auto df = static_cast<double>(jackknife.replicates.rows() - 1);
    const double critical = t_quantile((1 + method.task.level) / 2, df);
    for (std::size_t row = 0; row < method.rows.size(); ++row) {
      const Vector gradient = method.gradient_in_coefficients(row);
      const double se = std::sqrt(gradient.dot(covariance * gradient));
      if (se > 0 && method.rows[row].status == Status::ok)
        method.widen(row, critical * se, two_sided_p(method.rows[row].estimate / se, df));
    }
    method.cluster_covariance += covariance;
  }
}

void allow_for_region_shocks(MethodRows& method) {
  if (!method.partition || !method.sample.has(Feature::border)) return;
  Matrix gradients(method.sample.basis().columns(), method.rows.size());
  for (std::size_t row = 0; row < method.rows.size(); ++row) gradients.col(row) = method.gradient_in_coefficients(row);
  const RegionShocks shocks(method.sample, gradients);
  for (std::size_t row = 0; row < method.rows.size(); ++row) {
    if (method.rows[row].status != Status::ok) continue;
    if (shocks.rests_on_one_region[row]) {
      method.withhold(row, Status::few_places);
    } else if (const double se = shocks.se[row]; se > 0) {
      method.widen(row, t_quantile((1 + method.task.level) / 2, shocks.df[row]) * se,
                   two_sided_p(method.rows[row].estimate / se, shocks.df[row]));
    }
  }
  method.cluster_covariance =
      method.cluster_covariance.size() == 0 ? shocks.covariance : Matrix(method.cluster_covariance + shocks.covariance);
}

void allow_for_few_places(MethodRows& method) {
  if (!method.partition) return;
  const IntervalTask& task = method.task;
  const std::size_t k = method.sample.basis().columns();
  const std::size_t first = task.terms.size();
  const Matrix gradients = task.gradients_of(task.combinations);
  for (std::size_t index = 0; index < task.combinations.size(); ++index) {
    const TermFunction& function = task.combinations[index];
    const auto is_lost = [&](Eigen::Index term) { return method.rows[term].status == Status::lost_with_block; };
    if (std::ranges::any_of(function.terms(), is_lost) && !survives_deletions(method, gradients.col(index).head(k)))
      method.withhold(first + index, Status::lost_with_block);
  }
  std::vector<Partition> partitions{*method.partition};
  // `adaptive` is never shorter than the jackknife.
  if (method.interval == Interval::adaptive) partitions.push_back(Partition::blocks);
  for (const Partition partition : partitions) {
    allow_for(method, partition, 0, few_places_of(method.sample, task.method.estimator, partition));
    if (!task.combinations.empty())
      allow_for(method, partition, first,
                few_places_of(method.sample, task.method.estimator, partition, gradients.topRows(k)));
  }
}

}  // namespace bml
