#include "linalg/matrix.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/products.hpp"
#include "math/statistics.hpp"

namespace bml {

void mirror_upper(Eigen::Ref<Matrix> matrix) {
  // Eight rows are copied at a time, since they share cache lines.
  for (Eigen::Index first = 0; first < matrix.rows(); first += 8) {
    for (Eigen::Index column = first + 1; column < matrix.cols(); ++column) {
      for (Eigen::Index row = first; row < std::min(first + 8, column); ++row)
        matrix(column, row) = matrix(row, column);
    }
  }
}

Vector column_means(const Matrix& sample) {
  Vector means(sample.cols());
  for (Eigen::Index column = 0; column < sample.cols(); ++column) {
    means[column] = mean({sample.data() + column * sample.rows(), static_cast<std::size_t>(sample.rows())});
  }
  return means;
}

Matrix scatter(const Matrix& sample) { return inner_square(sample.rowwise() - column_means(sample).transpose()); }

std::vector<double> sorted_column(const Matrix& sample, Eigen::Index column) {
  std::vector<double> values;
  for (const double value : sample.col(column)) {
    if (!std::isnan(value)) values.push_back(value);
  }
  std::sort(values.begin(), values.end());
  return values;
}

Matrix sum_by_chunks(std::size_t count, std::size_t width, const std::function<Matrix(Chunk)>& of_chunk) {
  constexpr std::size_t chunk_size = 2048;
  // The partial sums take at most 256 MB.
  const std::size_t most_parts = std::clamp<std::size_t>((std::size_t{1} << 25U) / (width * width), 2, 256);
  const std::size_t chunks = chunk_count(count, chunk_size);
  const std::size_t chunks_a_part = chunk_count(chunks, most_parts);
  std::vector<Matrix> parts(chunk_count(chunks, chunks_a_part), Matrix::Zero(width, width));
  parallel_chunks(chunks, chunks_a_part, [&](Chunk part) {
    for (std::size_t index = part.begin; index < part.end; ++index)
      parts[part.index] += of_chunk({index, index * chunk_size, std::min(count, (index + 1) * chunk_size)});
  });
  for (std::size_t part = 1; part < parts.size(); ++part) parts[0] += parts[part];
  return parts[0];
}

}  // namespace bml
