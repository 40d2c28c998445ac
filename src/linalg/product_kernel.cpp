#include "linalg/product_kernel.hpp"

#include <algorithm>
#include <cmath>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "core/vector_code.hpp"
#include "linalg/product_tiles.hpp"

namespace bml {
namespace {

using tiles::Eight;

struct FusedLaneByLane {
  static void add(double& sum, double value, double factor) { sum = std::fma(value, factor, sum); }
  static void add(Quad& sum, const Quad& values, double factor) {
    sum = Quad{std::fma(values[0], factor, sum[0]), std::fma(values[1], factor, sum[1]),
               std::fma(values[2], factor, sum[2]), std::fma(values[3], factor, sum[3])};
  }
};

#ifdef __x86_64__
struct FusedOnX86 {
  [[gnu::target("fma")]] static void add(double& sum, double value, double factor) {
    sum = __builtin_fma(value, factor, sum);
  }
  [[gnu::target("avx2,fma")]] static void add(Quad& sum, const Quad& values, double factor) {
    sum = _mm256_fmadd_pd(values, _mm256_set1_pd(factor), sum);
  }
  [[gnu::target("avx512f")]] static void add(Eight& sum, const Eight& values, double factor) {
    sum = _mm512_fmadd_pd(values, _mm512_set1_pd(factor), sum);
  }
};

[[gnu::target("avx2,fma"), gnu::flatten]] void add_with_avx2(const Product product) {
  tiles::add_rows<FusedOnX86, Quad, double>(product);
}

[[gnu::target("avx512f,avx2,fma"), gnu::flatten]] void add_with_avx512(const Product product) {
  tiles::add_rows<FusedOnX86, Eight, Quad, double>(product);
}

// Processors from before 2013 would emulate fused multiply-add hundreds of times more slowly. Their last bits differ.
struct Unfused {
  template <class Lanes>
  static void add(Lanes& sum, const Lanes& values, double factor) {
    sum += values * factor;
  }
};
#endif

void add_shallow_product(const Product& product) {
#ifdef __x86_64__
  const VectorCode code = vector_code();
  if (code == VectorCode::avx512) return add_with_avx512(product);
  if (code == VectorCode::avx2) return add_with_avx2(product);
  if (!__builtin_cpu_supports("fma")) return tiles::add_rows<Unfused, Quad, double>(product);
#endif
  tiles::add_rows<FusedLaneByLane, Quad, double>(product);
}

}  // namespace

void add_product(const Product& product) {
  // At this depth, a strip of the left matrix stays in the L1 cache.
  constexpr std::size_t most_depth = 128;
  if (product.depth <= most_depth) return add_shallow_product(product);
  for (std::size_t done = 0; done < product.depth; done += most_depth) {
    Product part = product;
    part.depth = std::min(most_depth, product.depth - done);
    part.left += done * product.left_step;
    part.right += done * product.right_row_step;
    add_shallow_product(part);
  }
}

}  // namespace bml
