#include "pairs/basis.hpp"

#include <cmath>
#include <numeric>

#include <Eigen/QR>
#include <fmt/ranges.h>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/machine.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "linalg/products.hpp"
#include "math/statistics.hpp"
#include "pairs/aliasing.hpp"
#include "pairs/stored_columns.hpp"
#include "space/link_values.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

constexpr std::size_t rows_per_chunk = StoredColumns::rows_per_chunk;

void require_usable(std::span<const double> values, std::size_t rows, std::string_view name) {
  if (values.size() != rows) fail("{} has {} values, but the graph has {}.", name, values.size(), counted(rows, "row"));
  const auto bad = std::find_if(values.begin(), values.end(), [](double value) { return !(std::abs(value) < 1e100); });
  if (bad != values.end()) {
    fail("{} is {} in row {}. Values must be finite and below 1e100: rescale it or drop the row.", name, *bad,
         bad - values.begin() + 1);
  }
  if (std::any_of(values.begin(), values.end(), [](double value) { return std::abs(value) > 1e-100; })) return;
  if (std::any_of(values.begin(), values.end(), [](double value) { return value != 0; }))
    fail("{} is below 1e-100 in every row, too small to square. Rescale it.", name);
}

std::vector<const Predictor*> addresses_of(std::span<const Predictor> first, std::span<const Predictor> second) {
  std::vector<const Predictor*> all;
  for (const std::span<const Predictor> list : {first, second}) {
    for (const Predictor& variable : list) all.push_back(&variable);
  }
  return all;
}

std::vector<double> checked_root_weights(const std::vector<double>& weights, const Locations& locations) {
  if (weights.empty()) return {};
  require_usable(weights, locations.size(), "the weight");
  std::vector<double> roots = in_unit_order(locations, weights);
  for (double& weight : roots) {
    if (!(weight > 0)) fail("a row has the weight {}. It must be above 0; drop such rows.", weight);
    weight = std::sqrt(weight);
  }
  return roots;
}

std::vector<std::string> checked_names(const Frame& frame, const std::vector<const Predictor*>& slopes,
                                       std::size_t rows) {
  std::vector<std::string> names;
  if (frame.intercept) names.emplace_back("(Intercept)");
  parallel_for(slopes.size(),
               [&](std::size_t slope) { require_usable(slopes[slope]->values, rows, in_quotes(slopes[slope]->name)); });
  for (const Predictor* predictor : slopes) names.push_back(predictor->name);
  if (!std::is_partitioned(slopes.begin(), slopes.end(), [](const Predictor* one) { return !one->is_endogenous; }))
    fail("an endogenous predictor comes before an exogenous one. Put the endogenous ones last.");
  const auto require_groups = [&](const std::vector<std::uint32_t>& groups) {
    if (groups.size() != rows || std::ranges::max(groups) >= rows)
      fail("a set of absorbed groups or of clusters must have one number a row, from 0 to {}.", rows - 1);
  };
  if (frame.intercept && !frame.absorbed_groups.empty())
    fail("the frame has both absorbed groups and an intercept, which they explain. Drop it.");
  std::ranges::for_each(frame.absorbed_groups, require_groups);
  std::ranges::for_each(frame.clusterings, require_groups, &Clustering::clusters);
  for (const VaryingSlope& slope : frame.absorbed_slopes) {
    if (frame.absorbed_groups.empty()) fail("the frame has absorbed slopes, which need absorbed groups. Give those.");
    require_groups(slope.groups);
    require_usable(slope.values, rows, "the variable of an absorbed slope");
  }
  if (!frame.offset.empty()) require_usable(frame.offset, rows, "the offset");
  if (!frame.response_before_sweep.empty()) require_usable(frame.response_before_sweep, rows, "the response");
  if (names.empty() || names.size() > limits::model_columns) {
    fail("the model has {} columns. It must have from 1 to {}.", names.size(), grouped(limits::model_columns));
  }
  if (rows <= names.size() + frame.absorbed_effects) {
    fail("the model has {} and the data only {}. Drop terms or add data.",
         counted(names.size() + frame.absorbed_effects, "coefficient"), counted(rows, "row"));
  }
  require_memory(16.0 * static_cast<double>(rows * (names.size() + 2)), "the model matrix", "Drop or absorb terms.");
  return names;
}

// Refuses collinear columns and names what explains each.
void refuse_aliased(const Matrix& factor, std::span<const std::string> names, std::span<const double> floors,
                    bool intercept) {
  constexpr std::size_t most_named = 5;
  std::vector<std::string> findings;
  for (const Alias& alias : aliases_in(factor, floors, most_named)) {
    std::vector<std::string> sources;
    sources.reserve(alias.sources.size());
    for (const auto& source : alias.sources) sources.push_back(in_quotes(names[source.first]));
    findings.push_back(in_quotes(names[alias.column]) + (!sources.empty()
                                                             ? " is a linear function of " + listed(sources)
                                                         : intercept ? " is constant, like \"(Intercept)\""
                                                                     : " is always 0"));
  }
  if (!findings.empty())
    fail("the model has aliased terms: {}. Drop one term of each such set.", fmt::join(findings, "; "));
}

}  // namespace

Basis::Basis(const Frame& frame, const Locations& locations, const Panel* panel, const LagColumns* lag)
    : Basis(frame, locations, panel,
            addresses_of(frame.predictors,
                         lag == nullptr ? std::span<const Predictor>() : std::span(&lag->lagged_response, 1)),
            addresses_of(frame.instruments, lag == nullptr ? std::span<const Predictor>() : lag->instruments),
            frame.weights) {}

Basis::Basis(const Frame& frame, const Locations& locations, const Panel* panel, const std::vector<double>& weights)
    : Basis(frame, locations, panel, addresses_of(frame.predictors, {}), {}, weights) {}

Basis::Basis(const Frame& frame, const Locations& locations, const Panel* panel, const Variables& slopes,
             const Variables& instruments, const std::vector<double>& weights)
    : locations_(&locations),
      intercept_(frame.intercept),
      names_(checked_names(frame, slopes, locations.size())),
      root_weights_(checked_root_weights(weights, locations)),
      // With weights the intercept's column is not constant, so it is stored like any other.
      rows_(locations.size(), slopes.size() + 1 + instruments.size() + (intercept_ && !root_weights_.empty() ? 1 : 0),
            intercept_ && root_weights_.empty() ? std::optional(1 / std::sqrt(static_cast<double>(locations.size())))
                                                : std::nullopt),
      panel_{.panel = panel, .have_mean_zero = root_weights_.empty()},
      endogenous_(std::count_if(slopes.begin(), slopes.end(), [](const Predictor* one) { return one->is_endogenous; })),
      transform_(Matrix::Zero(columns(), columns())),
      inverse_transform_(transform_) {
  for (const std::vector<std::uint32_t>& groups : frame.absorbed_groups)
    panel_.are_centered =
        panel_.are_centered || (panel != nullptr && are_same_groups(locations, groups, panel->unit_of_slot));
  set_predictors(slopes);
  set_instruments(instruments, frame.instruments.size());
}

double Basis::center_of(std::span<const double> by_row) const {
  if (!intercept_ || root_weights_.empty()) return intercept_ ? mean(by_row) : 0;
  double sum = 0;
  double total = 0;
  for (Unit unit = 0; unit < rows_.size(); ++unit) {
    sum += root_weights_[unit] * root_weights_[unit] * by_row[locations_->row_of_unit[unit]];
    total += root_weights_[unit] * root_weights_[unit];
  }
  return sum / total;
}

Eigen::RowVectorXd Basis::store(const Variables& variables, std::size_t first) {
  Eigen::RowVectorXd centers(variables.size());
  parallel_for(variables.size(), [&](std::size_t index) { centers[index] = center_of(variables[index]->values); });
  // Going in the data's row order reads each variable sequentially, so only the writes miss the cache.
  parallel_chunks(rows_.size(), rows_per_chunk, [&](Chunk chunk) {
    constexpr std::size_t batch = 32;
    const Unit* const units = locations_->unit_of_row.data();
    for (std::size_t begin = chunk.begin; begin < chunk.end; begin += batch) {
      const std::size_t end = std::min(begin + batch, chunk.end);
      for (std::size_t index = 0; index < variables.size(); ++index) {
        const double* values = variables[index]->values.data();
        for (std::size_t row = begin; row < end; ++row)
          rows_[units[row]][first + index] = row_scale(units[row]) * (values[row] - centers[index]);
      }
    }
  });
  return centers;
}

void Basis::set_predictors(const Variables& slopes) {
  // Centered predictors are orthogonal to the constant, so it needs no factoring.
  const StoredColumns stored{rows_, 0, stored_response()};
  const std::size_t first_slope = stored.count - slopes.size();
  const Eigen::RowVectorXd centers = store(slopes, first_slope);
  for (Unit unit = 0; first_slope > 0 && unit < rows_.size(); ++unit) rows_[unit][0] = row_scale(unit);
  std::vector<double> floors(stored.count);
  const double usual_scale = root_weights_.empty() ? 1 : mean(root_weights_);
  parallel_for(slopes.size(), [&](std::size_t slope) {
    const std::vector<double>& values = slopes[slope]->values;
    floors[first_slope + slope] =
        usual_scale * negligible_length(values, intercept_ && root_weights_.empty() ? centers[slope] : mean(values));
  });

  if (stored.count > 0) {
    const std::optional<Matrix> root = root_if_far_from_aliased(stored, floors);
    const Matrix identity = Matrix::Identity(stored.count, stored.count);
    const Matrix factor =
        root ? Matrix(root->triangularView<Eigen::Upper>().solve(identity)) : triangular_factor(stored);
    if (!root) refuse_aliased(factor, std::span(names_).last(stored.count), floors, intercept_);
    root ? multiply_by_upper(stored, *root) : divide_by_upper(stored, factor);
    inverse_transform_.bottomRightCorner(stored.count, stored.count) = factor;
    transform_.bottomRightCorner(stored.count, stored.count) =
        root ? *root : factor.triangularView<Eigen::Upper>().solve(identity);
  }
  if (const std::optional<double>& constant = rows_.constant()) {
    transform_(0, 0) = *constant;
    inverse_transform_(0, 0) = 1 / *constant;
  }
  if (!intercept_ || slopes.empty()) return;
  transform_.row(0).tail(slopes.size()) -= centers * transform_.bottomRightCorner(slopes.size(), slopes.size());
  inverse_transform_.row(0).tail(slopes.size()) += centers / transform_(0, 0);
}

void Basis::set_instruments(const Variables& instruments, std::size_t given) {
  for (std::size_t column = 0; column + endogenous_ < columns(); ++column)
    instrument_columns_.push_back(static_cast<Eigen::Index>(column));
  if (endogenous_ == 0 && !instruments.empty())
    fail("there are instruments, but no predictor is endogenous. Mark one so.");
  std::vector<Eigen::Index> kept(instruments.size());
  if (!instruments.empty()) {
    for (const Predictor* one : instruments) require_usable(one->values, rows_.size(), in_quotes(one->name));
    const StoredColumns exogenous{rows_, 0, stored_response() - endogenous_};
    const StoredColumns own{rows_, stored_response() + 1, instruments.size()};
    store(instruments, own.first);
    const Matrix along =
        sum_by_chunks(rows_.size(), std::max(exogenous.count, own.count), [&](Chunk chunk) {
          Matrix part = Matrix::Zero(std::max(exogenous.count, own.count), std::max(exogenous.count, own.count));
          part.topLeftCorner(exogenous.count, own.count) = exogenous.in(chunk).transpose() * own.in(chunk);
          return part;
        }).topLeftCorner(exogenous.count, own.count);
    parallel_chunks(rows_.size(), rows_per_chunk, [&](Chunk chunk) { own.in(chunk) -= exogenous.in(chunk)*along; });

    // An instrument is dropped if its residual on the earlier ones is under 1e-7 of its length.
    Matrix factor = triangular_factor(own);
    const Vector lengths = (along.colwise().squaredNorm() + factor.colwise().squaredNorm()).cwiseSqrt();
    std::iota(kept.begin(), kept.end(), 0);
    for (std::size_t place = 0; place < kept.size();) {
      const Predictor& instrument = *instruments[kept[place]];
      const double rounding =
          1e-14 * std::abs(instrument.values[0]) * row_scale(0) * std::sqrt(static_cast<double>(rows_.size()));
      if (std::abs(factor(place, place)) > std::max(1e-7 * lengths[kept[place]], rounding)) {
        ++place;
        continue;
      }
      if (static_cast<std::size_t>(kept[place]) < given) dropped_instruments_.push_back(instrument.name);
      factor = without_column(std::move(factor), static_cast<Eigen::Index>(place));
      kept.erase(kept.begin() + static_cast<std::ptrdiff_t>(place));
    }
    parallel_chunks(rows_.size(), rows_per_chunk, [&](Chunk chunk) {
      Matrix block = own.in(chunk)(Eigen::indexing::all, kept);
      if (!kept.empty()) factor.triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(block);
      own.in(chunk).setZero();
      own.in(chunk).leftCols(block.cols()) = block;
    });
  }
  if (kept.size() < endogenous_) {
    fail("the model has {}, {}, but only {} beside what the predictors and any absorbed effects explain. {}",
         counted(endogenous_, "endogenous term"), listed(std::span(names_).last(endogenous_)),
         counted(kept.size(), "instrument"),
         given == 0 && names_.back() == "rho"
             ? "A spatial lag takes its instruments from the predictors: add one that varies between neighbors."
             : "Add instruments.");
  }
  for (std::size_t index = 0; index < kept.size(); ++index)
    instrument_columns_.push_back(static_cast<Eigen::Index>(columns() + 1 + index));
}

void Basis::set_response(std::span<const double> by_row) {
  require_usable(by_row, rows_.size(), "the response");
  const std::size_t slopes = stored_response();
  const StoredColumns predictors{rows_, 0, slopes};
  const double average = mean(by_row);
  const double center = root_weights_.empty() && intercept_ ? average : center_of(by_row);
  const std::size_t chunks = chunk_count(rows_.size(), rows_per_chunk);
  const auto column_of = [&](std::vector<double>& values, Chunk chunk) {
    return Eigen::Map<Vector>(values.data() + chunk.begin, chunk.end - chunk.begin);
  };

  auto response = mapped_vector<double>(rows_.size());
  Matrix partial(slopes, chunks);
  parallel_chunks(rows_.size(), rows_per_chunk, [&](Chunk chunk) {
    for (Unit unit = chunk.begin; unit < chunk.end; ++unit)
      response[unit] = row_scale(unit) * (by_row[locations_->row_of_unit[unit]] - center);
    partial.col(chunk.index) = predictors.in(chunk).transpose() * column_of(response, chunk);
  });
  projection_ = partial.rowwise().sum();
  Vector squares(chunks);
  parallel_chunks(rows_.size(), rows_per_chunk, [&](Chunk chunk) {
    column_of(response, chunk).noalias() -= predictors.in(chunk)*projection_;
    squares[chunk.index] = column_of(response, chunk).squaredNorm();
  });
  response_scale_ = std::sqrt(squares.sum());

  if (std::all_of(by_row.begin(), by_row.end(), [&](double value) { return value == by_row[0]; })) {
    fail("the response is constant: it is {} in every row. Choose one that varies.", by_row[0]);
  }
  if (response_scale_ <= (root_weights_.empty() ? 1 : mean(root_weights_)) * negligible_length(by_row, average)) {
    fail(
        "the predictors give a perfect fit to the response, so there are no errors to model. Drop the term that "
        "restates the response.");
  }
  parallel_each(rows_.size(),
                [&, factor = 1 / response_scale_](std::size_t unit) { rows_[unit][slopes] = factor * response[unit]; });
  least_squares_ = transform_.rightCols(slopes) * projection_;
  least_squares_[0] += center;
}

Vector Basis::coefficients(const Vector& in_basis) const {
  Vector result = least_squares_;
  for (Eigen::Index column = 0; column < result.size(); ++column)
    result.head(column + 1) += response_scale_ * in_basis[column] * transform_.col(column).head(column + 1);
  return result;
}

Matrix Basis::covariance(const Matrix& in_basis) const {
  return response_scale_ * response_scale_ *
         upper_times(transform_, upper_times(transform_, in_basis).transpose()).transpose();
}

Matrix Basis::covariance_from_root(const Matrix& root) const {
  Matrix covariance = outer_square(upper_times(transform_, root));
  covariance *= response_scale_ * response_scale_;
  return covariance;
}

Vector Basis::residual_weights(const Vector& coefficients) const {
  Vector weights = Vector::Zero(rows_.width());
  weights.head(columns() + 1) << inverse_transform_ * (least_squares_ - coefficients) / response_scale_, 1;
  return weights;
}

Matrix Basis::partialled_predictors(const std::vector<Eigen::Index>& terms) const {
  Matrix moves = inverse_transform_(Eigen::indexing::all, terms) / response_scale_;
  std::vector<Eigen::Index> others;
  for (Eigen::Index term = 0; term < transform_.cols(); ++term) {
    if (std::find(terms.begin(), terms.end(), term) == terms.end()) others.push_back(term);
  }
  if (others.empty()) return moves;
  const Eigen::HouseholderQR<Matrix> qr(Matrix(inverse_transform_(Eigen::indexing::all, others)));
  const Matrix span = qr.householderQ() * Matrix::Identity(columns(), others.size());
  add_product(moves, span, product_of(Matrix(-span.transpose()), moves));
  return moves;
}

std::vector<std::size_t> Basis::terms_along(const Matrix& directions) const {
  std::vector<std::size_t> terms;
  if (directions.cols() == 0) return terms;
  const Vector moves = upper_times(transform_, directions).rowwise().norm();
  const Vector lengths = transform_.rowwise().norm();
  for (std::size_t term = 0; term < columns(); ++term) {
    if (moves[term] > 1e-8 * lengths[term]) terms.push_back(term);
  }
  return terms;
}

Matrix Basis::centered_variables() const {
  // The first column of the basis is the constant, so centering takes its weight away.
  const Eigen::Index k = columns();
  Matrix weights = Matrix::Zero(k + 1, k);
  weights.block(1, 0, k - 1, k - 1) = inverse_transform_.bottomRightCorner(k - 1, k - 1);
  weights.col(k - 1).segment(1, k - 1) = projection_;
  weights(k, k - 1) = response_scale_;
  return weights;
}

std::vector<double> Basis::residuals(const Vector& coefficients) const {
  const Vector shift = inverse_transform_ * (coefficients - least_squares_);
  const std::size_t slopes = stored_response();
  const double constant_shift = rows_.constant().value_or(0) * shift[0];
  auto by_row = mapped_vector<double>(rows_.size());
  parallel_each(rows_.size(), [&](std::size_t unit) {
    const double* row = rows_[unit];
    by_row[locations_->row_of_unit[unit]] =
        (response_scale_ * row[slopes] -
         std::inner_product(row, row + slopes, shift.data() + columns() - slopes, constant_shift)) /
        row_scale(unit);
  });
  return by_row;
}

}  // namespace bml
