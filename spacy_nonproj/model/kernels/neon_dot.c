/* 64-bit ARM with the dot product instructions: Apple's processors, and most servers since 2019. */
#include "inline.h"
#include "kernels.h"

/* Either the whole build may use them, or gcc compiles this file for them and Linux is asked. */
#if defined(__aarch64__) && defined(__ARM_FEATURE_DOTPROD)
#define IS_SUPPORTED 1
#elif defined(__aarch64__) && defined(__linux__) && defined(__GNUC__) && !defined(__clang__)
#include <sys/auxv.h>
#define IS_SUPPORTED (getauxval(AT_HWCAP) & HWCAP_ASIMDDP)
#define HAS_OWN_TARGET
#pragma GCC push_options
#pragma GCC target("arch=armv8.2-a+dotprod")
#endif

#if defined(IS_SUPPORTED)
#include "neon.h"

INLINE void tile_8(int32_t sums[][PANEL], const char *inputs, ptrdiff_t stride, const int8_t *panel,
                   int k, const int rows) {
    int32x4_t own[TILE][PANEL / 4];
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < PANEL / 4; j++) own[i][j] = vld1q_s32(sums[i] + 4 * j);
    for (int p = 0; p < k; p += 4, panel += 4 * PANEL)
        for (int i = 0; i < rows; i++) {
            int8x16_t a = vreinterpretq_s8_s32(splat_four_bytes(inputs + i * stride + p));
            for (int j = 0; j < PANEL / 4; j++)
                own[i][j] = vdotq_s32(own[i][j], a, vld1q_s8(panel + 16 * j));
        }
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < PANEL / 4; j++) vst1q_s32(sums[i] + 4 * j, own[i][j]);
}

#define NAME "neon_dot"
#include "loops.h"

#if defined(HAS_OWN_TARGET)
#pragma GCC pop_options
#endif

const Kernels *neon_dot_kernels(void) { return IS_SUPPORTED ? &kernels : NULL; }
#else
const Kernels *neon_dot_kernels(void) { return NULL; }
#endif
