#include <array>
#include <cmath>

#include "linalg/product_kernel.hpp"
#include "linalg/vector_steps.hpp"
#include "simd/vector_code.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"

namespace bml::test {
namespace {

// This asks for the processor's own instruction, since MinGW's library rounds twice.
#ifdef __x86_64__
[[gnu::target("fma")]]
#endif
double
fused(double a, double b, double c) {
  return __builtin_fma(a, b, c);
}

}  // namespace

TEST_CASE("A product is one chain of fused steps on every path") {
  if (widest_vector_code() == VectorCode::baseline && vector_code_name() == "portable") {
    WARN("SKIPPED: this processor has no fused multiply-add");
    return;
  }
  const std::size_t rows = GENERATE(1, 3, 4, 14, 16, 31, 47, 77);
  const std::size_t columns = GENERATE(1, 2, 7, 8);
  const std::size_t depth = GENERATE(0, 5, 130);
  const std::vector<double> left = normal_values(80 * depth + 1, 1);
  const std::vector<double> right = normal_values(9 * depth + 9, 2);
  const std::vector<double> before = normal_values(79 * columns, 3);
  std::vector<double> expected = before;
  for (std::size_t entry = 0; entry < rows * columns; ++entry) {
    double& sum = expected[entry % rows + 79 * (entry / rows)];
    for (std::size_t step = 0; step < depth; ++step)
      sum = fused(left[entry % rows + 80 * step], right[9 * step + entry / rows], sum);
  }
  for (const VectorCode code : {VectorCode::baseline, VectorCode::avx2, VectorCode::avx512}) {
    limit_vector_code(code);
    std::vector<double> out = before;
    add_product({rows, columns, depth, out.data(), 79, left.data(), 80, right.data(), 9, 1});
    CHECK(out == expected);
  }
}

TEST_CASE("Short vectors may start anywhere in an array") {
  alignas(32) std::array<double, 40> values{};
  const std::size_t offset = GENERATE(0, 1, 2, 3);
  std::fill_n(values.begin() + 20, 20, 1.5);
  add_multiple(2, &values[20 + offset], &values[offset], 13);
  double dot = 0;
  dot_columns({&values[offset], 0, 16, 1}, &values[20 + offset], &dot);
  CHECK(dot == 13 * 3 * 1.5);
}

}  // namespace bml::test
