#include "model/basis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <Eigen/QR>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/machine.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/sample.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// What is left of a variable counts as nothing below either share: of its spread, or of its size, which rounding sets.
constexpr double least_share_of_spread = 1e-9;
constexpr double least_share_of_size = 1e-14;
constexpr std::size_t rows_per_chunk = 4096;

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

std::vector<std::string> checked_names(const Frame& frame, std::size_t rows) {
  std::vector<std::string> names;
  if (frame.intercept) names.emplace_back("(Intercept)");
  for (const Predictor& predictor : frame.predictors) {
    require_usable(predictor.values, rows, in_quotes(predictor.name));
    names.push_back(predictor.name);
  }
  for (const std::vector<std::uint32_t>& groups : frame.absorbed_groups) {
    if (frame.intercept) fail("the frame has both absorbed groups and an intercept, which they explain. Drop it.");
    if (groups.size() != rows || *std::max_element(groups.begin(), groups.end()) >= rows)
      fail("a set of absorbed groups must have one number a row, from 0 to {}.", rows - 1);
  }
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

Eigen::Map<RowMajor, 0, Eigen::OuterStride<>> predictors_of(UnitRows& rows, Chunk chunk) {
  return {rows[chunk.begin], static_cast<Eigen::Index>(chunk.end - chunk.begin),
          static_cast<Eigen::Index>(rows.stored() - 1), Eigen::OuterStride<>(rows.stride())};
}

// R of the QR decomposition, padded with zero rows to be square.
Matrix triangular_factor(const Matrix& matrix) {
  const Eigen::HouseholderQR<Matrix> qr(matrix);
  const Eigen::Index rank = std::min(matrix.rows(), matrix.cols());
  Matrix factor = Matrix::Zero(matrix.cols(), matrix.cols());
  factor.topRows(rank) = qr.matrixQR().topRows(rank).triangularView<Eigen::Upper>();
  return factor;
}

// The chunks' factors, stacked, have the same factor as the whole.
Matrix triangular_factor(UnitRows& rows) {
  const std::size_t columns = rows.stored() - 1;
  const std::size_t chunk_size = std::max(rows_per_chunk, 16 * columns);
  Matrix stacked(chunk_count(rows.size(), chunk_size) * columns, columns);
  parallel_chunks(rows.size(), chunk_size, [&](Chunk chunk) {
    stacked.middleRows(chunk.index * columns, columns) = triangular_factor(predictors_of(rows, chunk));
  });
  return triangular_factor(stacked);
}

// Names each column that the ones before it explain, with those that do. `floors` is what counts as nothing left.
void refuse_aliased(Matrix factor, std::vector<std::string> names, std::vector<double> floors, bool intercept) {
  constexpr std::size_t most_named = 5;
  std::vector<std::string> findings;
  for (Eigen::Index column = 0; column < factor.cols() && findings.size() < most_named;) {
    if (std::abs(factor(column, column)) > floors[column]) {
      ++column;
      continue;
    }
    const Vector weights =
        factor.topLeftCorner(column, column).triangularView<Eigen::Upper>().solve(factor.col(column).head(column));
    const double length = factor.col(column).norm();
    std::vector<std::string> sources;
    for (Eigen::Index other = 0; other < column && length > floors[column]; ++other) {
      if (std::abs(weights[other]) * factor.col(other).norm() > 1e-7 * length)
        sources.push_back(in_quotes(names[other]));
    }
    findings.push_back(in_quotes(names[column]) + (!sources.empty() ? " is a linear function of " + listed(sources)
                                                   : intercept      ? " is constant, like \"(Intercept)\""
                                                                    : " is always 0"));
    const Eigen::Index after = factor.cols() - column - 1;
    if (after == 0) break;
    factor.middleCols(column, after) = factor.rightCols(after).eval();
    factor = triangular_factor(factor.leftCols(factor.cols() - 1));
    names.erase(names.begin() + column);
    floors.erase(floors.begin() + column);
  }
  if (!findings.empty())
    fail("the model has aliased terms: {}. Drop one term of each such set.", fmt::join(findings, "; "));
}

double negligible_length(std::span<const double> values, double center) {
  const auto count = static_cast<double>(values.size());
  const double squares = (Eigen::Map<const Eigen::ArrayXd>(values.data(), values.size()) - center).square().sum();
  return std::max(least_share_of_spread * std::sqrt(squares),
                  least_share_of_size * std::abs(center) * std::sqrt(count));
}

}  // namespace

Basis::Basis(const Frame& frame, const Locations& locations)
    : locations_(&locations),
      intercept_(frame.intercept),
      names_(checked_names(frame, locations.size())),
      rows_(locations.size(), frame.predictors.size() + 1,
            intercept_ ? std::optional(1 / std::sqrt(static_cast<double>(locations.size()))) : std::nullopt),
      transform_(Matrix::Zero(columns(), columns())),
      inverse_transform_(transform_) {
  // Centered predictors are orthogonal to the constant, so only they need factoring.
  const std::size_t slopes = frame.predictors.size();
  Eigen::RowVectorXd centers(slopes);
  std::vector<double> floors(slopes);
  parallel_for(slopes, [&](std::size_t slope) {
    const double center = mean(frame.predictors[slope].values);
    centers[slope] = intercept_ ? center : 0;
    floors[slope] = negligible_length(frame.predictors[slope].values, center);
  });
  parallel_chunks(rows_.size(), rows_per_chunk, [&](Chunk chunk) {
    for (std::size_t slope = 0; slope < slopes; ++slope) {
      const double* values = frame.predictors[slope].values.data();
      for (std::size_t unit = chunk.begin; unit < chunk.end; ++unit)
        rows_[unit][slope] = values[locations.row_of_unit[unit]] - centers[slope];
    }
  });

  if (slopes > 0) {
    const Matrix factor = triangular_factor(rows_);
    refuse_aliased(factor, {names_.end() - slopes, names_.end()}, floors, intercept_);
    parallel_chunks(rows_.size(), rows_per_chunk, [&](Chunk chunk) {
      Matrix block = predictors_of(rows_, chunk);
      factor.triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(block);
      predictors_of(rows_, chunk) = block;
    });
    inverse_transform_.bottomRightCorner(slopes, slopes) = factor;
    transform_.bottomRightCorner(slopes, slopes) =
        factor.triangularView<Eigen::Upper>().solve(Matrix::Identity(slopes, slopes));
  }
  if (!intercept_) return;
  const double constant = *rows_.constant();
  transform_(0, 0) = constant;
  inverse_transform_(0, 0) = 1 / constant;
  if (slopes == 0) return;
  transform_.row(0).tail(slopes) = -centers * transform_.bottomRightCorner(slopes, slopes);
  inverse_transform_.row(0).tail(slopes) = centers / constant;
}

void Basis::set_response(std::span<const double> by_row) {
  require_usable(by_row, rows_.size(), "the response");
  const std::size_t slopes = rows_.stored() - 1;
  const double average = mean(by_row);
  const double center = intercept_ ? average : 0;
  const std::size_t chunks = chunk_count(rows_.size(), rows_per_chunk);
  const auto column_of = [&](std::vector<double>& values, Chunk chunk) {
    return Eigen::Map<Vector>(values.data() + chunk.begin, chunk.end - chunk.begin);
  };

  auto response = mapped_vector<double>(rows_.size());
  Matrix partial(slopes, chunks);
  parallel_chunks(rows_.size(), rows_per_chunk, [&](Chunk chunk) {
    for (std::size_t unit = chunk.begin; unit < chunk.end; ++unit)
      response[unit] = by_row[locations_->row_of_unit[unit]] - center;
    partial.col(chunk.index) = predictors_of(rows_, chunk).transpose() * column_of(response, chunk);
  });
  projection_ = partial.rowwise().sum();
  Vector squares(chunks);
  parallel_chunks(rows_.size(), rows_per_chunk, [&](Chunk chunk) {
    column_of(response, chunk).noalias() -= predictors_of(rows_, chunk) * projection_;
    squares[chunk.index] = column_of(response, chunk).squaredNorm();
  });
  response_scale_ = std::sqrt(squares.sum());

  if (std::all_of(by_row.begin(), by_row.end(), [&](double value) { return value == by_row[0]; })) {
    fail("the response is constant: it is {} in every row. Choose one that varies.", by_row[0]);
  }
  if (response_scale_ <= negligible_length(by_row, average)) {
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
  return least_squares_ + response_scale_ * (transform_ * in_basis);
}

Matrix Basis::covariance(const Matrix& in_basis) const {
  const Matrix scaled = response_scale_ * transform_;
  return scaled * in_basis * scaled.transpose();
}

Vector Basis::residual_weights(const Vector& coefficients) const {
  Vector weights(columns() + 1);
  weights << inverse_transform_ * (least_squares_ - coefficients) / response_scale_, 1;
  return weights;
}

Matrix Basis::moves_of(const std::vector<Eigen::Index>& terms) const {
  Matrix moves = inverse_transform_(Eigen::all, terms) / response_scale_;
  std::vector<Eigen::Index> others;
  for (Eigen::Index term = 0; term < transform_.cols(); ++term) {
    if (std::find(terms.begin(), terms.end(), term) == terms.end()) others.push_back(term);
  }
  if (others.empty()) return moves;
  const Eigen::HouseholderQR<Matrix> qr(Matrix(inverse_transform_(Eigen::all, others)));
  const Matrix span = qr.householderQ() * Matrix::Identity(columns(), others.size());
  return moves - span * (span.transpose() * moves);
}

std::vector<std::size_t> Basis::terms_along(const Matrix& directions) const {
  std::vector<std::size_t> terms;
  for (std::size_t term = 0; term < columns() && directions.cols() > 0; ++term) {
    if ((transform_.row(term) * directions).norm() > 1e-8 * transform_.row(term).norm()) terms.push_back(term);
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
  const std::size_t slopes = rows_.stored() - 1;
  const double constant_shift = intercept_ ? *rows_.constant() * shift[0] : 0;
  auto by_row = mapped_vector<double>(rows_.size());
  parallel_each(rows_.size(), [&](std::size_t unit) {
    const double* row = rows_[unit];
    by_row[locations_->row_of_unit[unit]] =
        response_scale_ * row[slopes] -
        std::inner_product(row, row + slopes, shift.data() + columns() - slopes, constant_shift);
  });
  return by_row;
}

}  // namespace bml
