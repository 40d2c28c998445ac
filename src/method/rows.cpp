#include "method/rows.hpp"

#include <algorithm>
#include <cmath>

#include "influence/few_places.hpp"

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

void allow_for(MethodRows& method, std::size_t row, const std::optional<FewPlaces>& places) {
  if (!places || method.rows[row].status != Status::ok) return;
  if (places->is_one_patch()) return method.withhold(row, Status::few_places);
  method.widen(row, places->half_width(method.task.level), places->p_value(method.rows[row].estimate));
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
  if (2 * half_width <= upper - lower) return;
  const double stretch = 2 * half_width / (upper - lower);
  own.lower = from_scale(std::min(lower, center - half_width), scale);
  own.upper = from_scale(std::max(upper, center + half_width), scale);
  own.se *= stretch;
  own.statistic /= stretch;
  stretches[row] *= stretch;
}

void allow_for_few_places(MethodRows& method) {
  if (!method.partition) return;
  const IntervalTask& task = method.task;
  const std::size_t k = method.sample.basis().columns();
  const std::size_t first = task.terms.size();
  Matrix gradients = Matrix::Zero(first, task.combinations.size());
  for (std::size_t index = 0; index < task.combinations.size(); ++index) {
    const TermFunction& function = task.combinations[index];
    gradients(function.terms(), index) = function.gradient(task.fit.estimate);
    const auto is_lost = [&](Eigen::Index term) { return method.rows[term].status == Status::lost_with_block; };
    if (std::ranges::any_of(function.terms(), is_lost) && !survives_deletions(method, gradients.col(index).head(k)))
      method.withhold(first + index, Status::lost_with_block);
  }
  const auto& of_terms = few_places_of(method.sample, task.method.estimator, *method.partition);
  for (std::size_t term = 0; term < k; ++term) allow_for(method, term, of_terms[term]);
  if (task.combinations.empty()) return;
  const auto of_functions =
      few_places_of(method.sample, task.method.estimator, *method.partition, gradients.topRows(k));
  for (std::size_t index = 0; index < of_functions.size(); ++index)
    allow_for(method, first + index, of_functions[index]);
}

}  // namespace bml
