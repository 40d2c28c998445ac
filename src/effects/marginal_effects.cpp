#include "effects/marginal_effects.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "absorb/absorber.hpp"
#include "core/fail.hpp"
#include "likelihood/glm.hpp"

namespace bml {
namespace {

double value_in(const Variation::Values& column, std::size_t row) {
  return column.values[column.values.size() == 1 ? 0 : row];
}

const std::vector<double>& column_at(const Frame& frame, std::size_t position) {
  return position < frame.predictors.size() ? frame.predictors[position].values : frame.offset;
}

void require_variation_of(const Variation& variation, const Frame& frame) {
  const auto is_predictor = [&](std::size_t position) {
    return position < frame.predictors.size() + (frame.offset.empty() ? 0 : 1);
  };
  const auto fits = [&](const Variation::Values& column) {
    return is_predictor(column.predictor) &&
           (column.values.size() == 1 || column.values.size() == column_at(frame, column.predictor).size());
  };
  if (variation.predictors.empty() || !std::ranges::all_of(variation.predictors, is_predictor) ||
      !std::ranges::all_of(variation.from, fits) || !std::ranges::all_of(variation.to, fits))
    fail("the variation {} must name predictors of the frame, each with one value or one a row.", variation.name);
}

// Sums a marginal effect over a chunk of rows, followed by its derivative with respect to each coefficient.
class EffectSums {
 public:
  EffectSums(const DiscreteMargin& margin, const Frame& frame, const Vector& coefficients,
             std::span<const double> indices, Chunk chunk)
      : margin_(margin), frame_(frame), slopes_(frame.predictors.size() + 1), indices_(indices), chunk_(chunk) {
    slopes_ << coefficients.tail(frame.predictors.size()), 1;
  }

  Vector of(const Variation& variation) {
    Vector sums = Vector::Zero(2 + slopes_.size());
    const auto part_of = [&](const std::vector<Variation::Values>& columns, std::size_t row) {
      double sum = 0;
      for (const Variation::Values& column : columns) sum += slopes_[column.predictor] * value_in(column, row);
      return sum;
    };
    const auto add_to = [&](const std::vector<Variation::Values>& columns, std::size_t row, double slope) {
      for (const Variation::Values& column : columns) sums[2 + column.predictor] += slope * value_in(column, row);
    };
    // Holds the derivative of each row's effect with respect to its linear index x'beta.
    Vector leans(chunk_.end - chunk_.begin);
    for (std::size_t row = chunk_.begin; row < chunk_.end; ++row) {
      double& lean = leans[row - chunk_.begin];
      if (variation.is_derivative) {
        const MeanResponse& mean = mean_at(row);
        const double rise = part_of(variation.to, row);
        sums[0] += mean.slope * rise;
        lean = mean.curvature * rise;
        add_to(variation.to, row, mean.slope);
        continue;
      }
      double rest = indices_[row];
      for (const std::size_t own : variation.predictors) rest -= slopes_[own] * column_at(frame_, own)[row];
      const MeanResponse from = margin_.mean(rest + part_of(variation.from, row));
      const MeanResponse to = margin_.mean(rest + part_of(variation.to, row));
      sums[0] += to.value - from.value;
      lean = to.slope - from.slope;
      add_to(variation.to, row, to.slope);
      add_to(variation.from, row, -from.slope);
    }
    sums[1] = leans.sum();
    for (std::size_t column = 0; column < frame_.predictors.size(); ++column) {
      if (variation.is_derivative || std::ranges::count(variation.predictors, column) == 0)
        sums[2 + column] +=
            std::inner_product(leans.begin(), leans.end(), frame_.predictors[column].values.data() + chunk_.begin, 0.0);
    }
    return sums.head(sums.size() - 1);
  }

 private:
  const MeanResponse& mean_at(std::size_t row) {
    if (row - chunk_.begin == means_.size()) means_.push_back(margin_.mean(indices_[row]));
    return means_[row - chunk_.begin];
  }

  const DiscreteMargin& margin_;
  const Frame& frame_;
  // The predictors' coefficients are followed by a 1 for the offset.
  Vector slopes_;
  std::span<const double> indices_;
  Chunk chunk_;
  std::vector<MeanResponse> means_;
};

// Returns all dummies of this one's group if they are mutually exclusive, and otherwise this one alone.
std::vector<std::size_t> dummies_beside(const Frame& frame, std::size_t position, bool& have_a_base) {
  const Predictor& own = frame.predictors[position];
  std::vector<std::size_t> dummies;
  std::vector<double> sums(own.values.size());
  for (std::size_t other = 0; other < frame.predictors.size(); ++other) {
    if (other != position && (own.group.empty() || frame.predictors[other].group != own.group)) continue;
    dummies.push_back(other);
    std::ranges::transform(sums, frame.predictors[other].values, sums.begin(), std::plus());
  }
  const std::optional<std::size_t> ones = ones_of_dummy(sums);
  have_a_base = !ones || *ones < sums.size();
  return ones ? dummies : std::vector{position};
}

}  // namespace

std::vector<Variation> variations_of(const Frame& frame) {
  std::vector<Variation> all = frame.variations;
  std::vector<bool> is_followed(frame.predictors.size() + 1);
  for (const Variation& variation : all) {
    require_variation_of(variation, frame);
    for (const std::size_t position : variation.predictors) is_followed[position] = true;
  }
  for (std::size_t position = 0; position < frame.predictors.size(); ++position) {
    if (is_followed[position]) continue;
    if (!ones_of_dummy(frame.predictors[position].values)) {
      all.push_back({.name = frame.predictors[position].name, .predictors = {position}, .to = {{position, {1}}}});
      continue;
    }
    bool have_a_base = true;
    const std::vector<std::size_t> dummies = dummies_beside(frame, position, have_a_base);
    for (const std::size_t dummy : dummies) {
      is_followed[dummy] = true;
      if (!have_a_base && dummy == dummies[0]) continue;
      all.push_back({frame.predictors[dummy].name, dummies, false, {}, {{dummy, {1}}}});
      if (!have_a_base) all.back().from = {{dummies[0], {1}}};
    }
  }
  std::ranges::stable_sort(all, {}, [](const Variation& variation) { return variation.predictors[0]; });
  return all;
}

std::vector<TermFunction> marginal_effects(const DiscreteMargin& margin, const Frame& frame, std::size_t rows,
                                           const Vector& coefficients) {
  const std::vector<Variation> variations = variations_of(frame);
  const std::vector<double> indices = indices_of(frame, rows, coefficients);
  const std::size_t chunk_size = std::max<std::size_t>(4096, chunk_count(rows, 64));
  std::vector<Matrix> parts(chunk_count(rows, chunk_size), Matrix(2 + frame.predictors.size(), variations.size()));
  parallel_chunks(rows, chunk_size, [&](Chunk chunk) {
    EffectSums sums(margin, frame, coefficients, indices, chunk);
    for (std::size_t index = 0; index < variations.size(); ++index)
      parts[chunk.index].col(index) = sums.of(variations[index]);
  });
  for (std::size_t part = 1; part < parts.size(); ++part) parts[0] += parts[part];

  std::vector<Eigen::Index> terms(coefficients.size());
  std::iota(terms.begin(), terms.end(), 0);
  std::vector<TermFunction> functions;
  for (const Variation& variation : variations) {
    const Vector means = parts[0].col(std::ssize(functions)) / static_cast<double>(rows);
    functions.emplace_back(
        fmt::format("marginal({})", variation.name), terms,
        [value = means[0], gradient = Vector(means.tail(coefficients.size())), coefficients](std::span<const Dual> at) {
          Dual effect{value, 0};
          for (Eigen::Index term = 0; term < gradient.size(); ++term) {
            effect.value += gradient[term] * (at[term].value - coefficients[term]);
            effect.slope += gradient[term] * at[term].slope;
          }
          return effect;
        });
  }
  return functions;
}

}  // namespace bml
