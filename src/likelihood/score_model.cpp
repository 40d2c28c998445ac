#include "likelihood/score_model.hpp"

#include <cmath>

#include "linalg/whitening.hpp"
#include "space/panel.hpp"

namespace bml {

ScoreModel::ScoreModel(const ModelData& data, KernelAt kernel_at, std::size_t shapes)
    : data_(data),
      rows_(data.basis),
      origin_(Vector::Zero(rows_.columns)),
      axes_(std::sqrt(static_cast<double>(rows_.size())) * data.basis.transform()),
      kernel_at_(kernel_at),
      shapes_(shapes) {}

void ScoreModel::fit_pooled(const Vector& start) {
  const Pairing& pairing = data_.pairing();
  const auto parameters = static_cast<double>(start.size());
  const double periods =
      rows_.panel == nullptr ? 1 : static_cast<double>(rows_.size()) / static_cast<double>(rows_.panel->units.size());
  const Refitting refit = data_.options.inference.refit;
  has_exact_codings_ =
      refit == Refitting::exact || (refit == Refitting::automatic && pairing.mean_pairs * periods < 200 * parameters);
  pooled_ = static_cast<double>(pairing.distinct()) < parameters ? failed(Status::too_few_pairs)
                                                                 : maximize(adding(pairing), start);
  if (pooled_.status != Status::ok) return give_up(pooled_.status, pooled_.lost_terms);
  point_.emplace(point_at(pooled_.estimate));
}

void ScoreModel::give_up(Status status, std::vector<std::size_t> terms) {
  pooled_ = failed(status);
  pooled_.lost_terms = std::move(terms);
  point_.emplace(ScorePoint{rows_, Vector::Zero(rows_.columns + shapes_),
                            [](const PairBatch& /*batch*/, double* /*derivatives*/) {}});
  rows_.response.resize(rows_.size());
  has_exact_codings_ = false;
}

ScorePoint ScoreModel::point_at(const Vector& theta) const {
  return {rows_, theta, kernel_at_({theta.data() + rows_.columns, shapes_})};
}

std::unique_ptr<Sums> ScoreModel::empty_sums() const {
  if (data_.options.inference.refit == Refitting::exact) return std::make_unique<PairList>(rows_.panel);
  return std::make_unique<Scores>(*point_);
}

std::unique_ptr<Sums> ScoreModel::empty_coding_sums() const {
  if (has_exact_codings_) return std::make_unique<PairList>(rows_.panel);
  return std::make_unique<Scores>(*point_);
}

Model::StretchAdder ScoreModel::adder_for(std::span<const Pair> stretch) const {
  if (has_exact_codings_ || rows_.panel != nullptr) return {};
  std::vector<double> derivatives((stretch.size() + 3) * derivative::width(shapes_));
  point_->differentiate(stretch, derivatives.data());
  return [stretch, known = std::move(derivatives)](Sums& sums, std::span<const std::uint16_t> places) {
    static_cast<Scores&>(sums).add_known(stretch, known.data(), places);
  };
}

NewtonStep ScoreModel::step_from(const Vector& theta, const Scores& scores) const {
  return {scores.score(), scores.information(), least_ - theta(Eigen::indexing::last),
          most_ - theta(Eigen::indexing::last)};
}

PairFit ScoreModel::after(const Vector& theta, const Scores& scores, const NewtonStep& step) const {
  PairFit fit;
  fit.estimate = theta + step.step;
  fit.estimate[theta.size() - 1] = std::clamp(fit.estimate[theta.size() - 1], least_, most_);
  fit.covariance = step.covariance;
  fit.loglik = scores.loglik() + step.step.dot(scores.score() - scores.information() * step.step / 2) +
               scores.pairs() * loglik_shift_;
  fit.peaks = 1;
  if (step.kind == NewtonStep::Kind::singular) {
    fit.status = Status::singular;
    fit.lost_terms = data_.basis.terms_along(step.null_directions.topRows(rows_.columns));
  }
  return fit;
}

PairFit ScoreModel::maximize(const AddsPairs& add_pairs, Vector theta) const {
  const std::size_t k = rows_.columns;
  Moments moments = data_.basis.pair_moments();
  add_pairs(moments);
  if (moments.pairs() < static_cast<double>(theta.size())) return failed(Status::too_few_pairs);
  const Eigen::Index unidentified = whiten(moments.combined(1, 1).topLeftCorner(k, k)).null_directions.cols();

  std::optional<ScorePoint> point;
  std::optional<Scores> scores;
  const auto move_to = [&](const Vector& place) {
    scores.emplace(point.emplace(point_at(place)));
    add_pairs(*scores);
  };
  move_to(theta);
  for (int pass = 0; pass < 100; ++pass) {
    if (Fit stopped = obstacle(theta, *scores);
        stopped.status != Status::ok && !(stopped.status == Status::separated && unidentified > 0)) {
      PairFit fit = failed(stopped.status);
      fit.lost_terms = std::move(stopped.lost_terms);
      return fit;
    }
    const NewtonStep newton = step_from(theta, *scores);
    const bool is_concave =
        newton.kind != NewtonStep::Kind::indefinite && newton.null_directions.cols() <= unidentified;
    if (!newton.step.allFinite()) break;
    if (is_concave && newton.step.cwiseAbs().maxCoeff() < 1e-6) return after(theta, *scores, newton);

    Vector step = newton.step / std::max(1.0, newton.step.tail(shapes_ + (is_concave ? 0 : k)).cwiseAbs().maxCoeff());
    const double floor = scores->loglik() - 1e-12 * (std::abs(scores->loglik()) + scores->pairs());
    int halvings = 0;
    for (move_to(theta + step); !(scores->loglik() >= floor); move_to(theta + (step /= 2))) {
      if (++halvings > 30) return failed(Status::not_converged);
    }
    theta += step;
  }
  return failed(Status::not_converged);
}

PairFit ScoreModel::refit(const Sums& sums, bool is_coding) const {
  if (pooled_.status != Status::ok) return pooled_;
  if (const auto* list = dynamic_cast<const PairList*>(&sums))
    return reported(maximize(adding(list->merged()), pooled_.estimate));
  if (sums.pairs() < static_cast<double>(pooled_.estimate.size())) return failed(Status::too_few_pairs);
  const auto& scores = dynamic_cast<const Scores&>(sums);
  const NewtonStep step = step_from(pooled_.estimate, scores);
  if (step.kind == NewtonStep::Kind::indefinite) return failed(Status::not_converged);
  PairFit fit = reported(after(pooled_.estimate, scores, step));
  if (!is_coding && fit.lost_terms.empty()) fit.status = Status::ok;
  return fit;
}

std::optional<PairFit> ScoreModel::exact_fit(std::span<const Pair> pairs) const {
  if (has_exact_codings_) return std::nullopt;
  PairList list(rows_.panel);
  list.add(pairs);
  return fit(list);
}

PairFit ScoreModel::reported(PairFit fit) const {
  if (fit.covariance.size() == 0) return fit;
  const std::size_t k = rows_.columns;
  const double z = fit.estimate[k + psi_place_];
  if (const double variance = fit.covariance(k + psi_place_, k + psi_place_); variance > 0)
    fit.psi_statistics.wald = z * z / variance;

  Matrix of_shape = Matrix::Identity(shapes_, shapes_);
  fit.estimate.tail(shapes_) = parameters(fit.estimate.tail(shapes_), of_shape);
  fit.estimate.head(k) = Vector(origin_ + axes_ * fit.estimate.head(k));
  Matrix derivatives = Matrix::Zero(k + shapes_, k + shapes_);
  derivatives.topLeftCorner(k, k) = axes_;
  derivatives.bottomRightCorner(shapes_, shapes_) = of_shape;
  const std::size_t last = k + shapes_ - 1;
  const bool is_last_held = fit.covariance(last, last) == 0;
  fit.covariance = Matrix(derivatives * fit.covariance) * derivatives.transpose();
  if (is_last_held) fit.covariance(last, last) = missing;
  fit.lose(std::vector(fit.lost_terms));
  return fit;
}

const Basis& ScoreModel::working_basis() const {
  return working_basis_.get(
      [&] { return make_working_basis(pooled_.estimate, origin_ + axes_ * pooled_.estimate.head(rows_.columns)); });
}

}  // namespace bml
