#include <math.h>
#include <stddef.h>
#include <string.h>

#include "kernels.h"

#define INLINE static inline __attribute__((always_inline))

#define KERNEL(name) portable_##name
#define KERNEL_SET "portable"
#define TARGET
#define LANES 4
#include "kernels_loops.h"
#undef KERNEL
#undef KERNEL_SET
#undef TARGET
#undef LANES

#if defined(__x86_64__)
#include <immintrin.h>
#define KERNEL(name) avx2_##name
#define KERNEL_SET "avx2"
#define TARGET __attribute__((target("avx2,fma")))
#define LANES 8
#include "kernels_loops.h"
#endif

static const Kernels *choose_kernels(int portable) {
#if defined(__x86_64__)
    if (!portable && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return &avx2_kernels;
#endif
    return &portable_kernels;
}
