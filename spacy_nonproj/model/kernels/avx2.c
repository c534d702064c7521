/* x86-64 with AVX2 and FMA. portable.c says what each function does. */
#include "inline.h"
#include "kernels.h"
#include "x86.h"

#if defined(IS_X86_64)
BEGIN_TARGET("avx2,fma")
#include "avx2.h"

INLINE void add_to(int32_t *sums, __m256i more) {
    _mm256_storeu_si256((__m256i *)sums, _mm256_add_epi32(load_bits(sums), more));
}

INLINE void tile_16(int32_t sums[][PANEL], const char *inputs, ptrdiff_t stride,
                    const int16_t *panel, int k, const int rows) {
    __m256i low[TILE], high[TILE];
    for (int i = 0; i < rows; i++) low[i] = high[i] = _mm256_setzero_si256();
    for (const char *end = inputs + 2 * k; inputs < end; inputs += 4, panel += 2 * PANEL) {
        __m256i b_low = load_bits(panel), b_high = load_bits(panel + PANEL);
        for (int i = 0; i < rows; i++) {
            __m256i a = splat_four_bytes(inputs + i * stride);
            low[i] = _mm256_add_epi32(low[i], _mm256_madd_epi16(a, b_low));
            KEEP_IN_REGISTER(low[i]);
            high[i] = _mm256_add_epi32(high[i], _mm256_madd_epi16(a, b_high));
            KEEP_IN_REGISTER(high[i]);
        }
    }
    for (int i = 0; i < rows; i++) {
        add_to(sums[i], low[i]);
        add_to(sums[i] + PANEL / 2, high[i]);
    }
}

/* Widening each product to 32 bits would be no faster than tile_16. So a run is summed in 16 bits,
   which is exact because the weights are scaled to keep within RUN_LIMIT. */
INLINE void tile_8(int32_t sums[][PANEL], const char *inputs, ptrdiff_t stride, const int8_t *panel,
                   int k, const int rows) {
    for (const char *end = inputs + k; inputs < end; inputs += RUN, panel += RUN * PANEL) {
        __m256i low[TILE], high[TILE];
#if defined(__GNUC__)
#pragma GCC unroll 8
#endif
        for (int p = 0; p < RUN; p += 4) {
            __m256i b_low = load_bits(panel + p * PANEL), b_high = load_bits(panel + (p + 2) * PANEL);
            for (int i = 0; i < rows; i++) {
                __m256i a = splat_four_bytes(inputs + i * stride + p);
                __m256i product = _mm256_maddubs_epi16(a, b_low);
                low[i] = p ? _mm256_add_epi16(low[i], product) : product;
                KEEP_IN_REGISTER(low[i]);
                product = _mm256_maddubs_epi16(a, b_high);
                high[i] = p ? _mm256_add_epi16(high[i], product) : product;
                KEEP_IN_REGISTER(high[i]);
            }
        }
        for (int i = 0; i < rows; i++) {
            add_to(sums[i], _mm256_madd_epi16(low[i], _mm256_set1_epi16(1)));
            add_to(sums[i] + PANEL / 2, _mm256_madd_epi16(high[i], _mm256_set1_epi16(1)));
        }
    }
}

#define NAME "avx2"
#include "loops.h"
END_TARGET

const Kernels *avx2_kernels(void) { return has_avx2() ? &kernels : NULL; }
#else
const Kernels *avx2_kernels(void) { return NULL; }
#endif
