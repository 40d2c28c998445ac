// All vector code is compiled here, once for each instruction set, by Highway's inclusion of this file in itself. So
// the
// *.simd.hpp files have no guards, and each may use those before it. They end with their ordinary functions, which
// call the version for this processor.
#include <hwy/detect_compiler_arch.h>

#if HWY_ARCH_X86_64
// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define HWY_DISABLED_TARGETS ((HWY_AVX3 - 1) | HWY_SSE4 | HWY_SSSE3)
#else
// The vectors of SVE have no fixed size, which Four needs.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#define HWY_COMPILE_ONLY_STATIC
// Or Highway 1.0 would prepare to choose at run time, and ask for more than plain NEON.
#define TOOLCHAIN_MISS_SYS_AUXV_H
#endif
#define HWY_TARGET_INCLUDE "kernels/kernels.cpp"
#include <hwy/foreach_target.h>  // NOLINT(misc-header-include-cycle)
#include <hwy/highway.h>

// clang-format off
#include "simd/dispatch.hpp"
#include "simd/four.simd.hpp"
#include "math/quad_math.simd.hpp"
#include "linalg/product_kernel.simd.hpp"
#include "linalg/vector_steps.simd.hpp"
#include "neighbors/patch_ranks.simd.hpp"
#include "lag/lag_kernels.simd.hpp"
#include "coding/lanes.simd.hpp"
#include "coding/passes.simd.hpp"
#include "coding/lane_lists.simd.hpp"
#include "pairs/pair_products.simd.hpp"
#include "likelihood/score_sums.simd.hpp"
#include "likelihood/probit_kernel.simd.hpp"
#include "likelihood/student_kernel.simd.hpp"
#include "simulate/innovations.simd.hpp"
#include "krige/kriging_system.simd.hpp"
// clang-format on
