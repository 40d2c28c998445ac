#include <array>
#include <cmath>

#include "core/vector_code.hpp"
#include "linalg/product_kernel.hpp"
#include "linalg/product_tiles.hpp"
#include "linalg/vector_steps.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"

namespace bml::test {
namespace {

// The tiles of the widest path, on any processor.
struct EmulatedLanes {
  static void add(double& sum, double value, double factor) { sum = std::fma(value, factor, sum); }
  template <class Lanes>
  static void add(Lanes& sum, const Lanes& values, double factor) {
    for (std::size_t lane = 0; lane < tiles::lane_count<Lanes>; ++lane)
      sum[lane] = std::fma(values[lane], factor, sum[lane]);
  }
};

}  // namespace

TEST_CASE("A product is one chain of fused steps on every path") {
#ifdef __x86_64__
  if (!__builtin_cpu_supports("fma")) {
    WARN("SKIPPED: this processor has no fused multiply-add");
    return;
  }
#endif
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
      sum = std::fma(left[entry % rows + 80 * step], right[9 * step + entry / rows], sum);
  }
  const auto result_of = [&](auto add) {
    std::vector<double> out = before;
    add(Product{rows, columns, depth, out.data(), 79, left.data(), 80, right.data(), 9, 1});
    return out;
  };
  for (const VectorCode code : {VectorCode::portable, VectorCode::avx2, VectorCode::avx512}) {
    limit_vector_code(code);
    CHECK(result_of([](const Product& product) { add_product(product); }) == expected);
  }
  CHECK(result_of([](const Product& product) {
          tiles::add_rows<EmulatedLanes, tiles::Eight, Quad, double>(product);
        }) == expected);
}

TEST_CASE("Short vectors may start anywhere in an array") {
  alignas(32) std::array<double, 40> values{};
  const std::size_t offset = GENERATE(0, 1, 2, 3);
  std::fill_n(values.begin() + 20, 20, 1.5);
  add_multiple(2, &values[20 + offset], &values[offset], 13);
  CHECK(dot_of(&values[offset], &values[20 + offset], 16) == 13 * 3 * 1.5);
}

}  // namespace bml::test
