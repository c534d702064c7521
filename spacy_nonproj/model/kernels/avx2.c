/* x86-64 with AVX2 and FMA. portable.c says what each function does. */
#include "inline.h"
#include "kernels.h"

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#include <immintrin.h>
#include <math.h>
#include <string.h>

#if defined(_MSC_VER)
#include <intrin.h>
static int is_supported(void) {
    int basic[4], extended[4];
    const int fma_xsave_avx = 1 << 12 | 1 << 27 | 1 << 28;
    __cpuid(basic, 1);
    __cpuidex(extended, 7, 0);
    return (basic[2] & fma_xsave_avx) == fma_xsave_avx && (_xgetbv(0) & 6) == 6 &&
           extended[1] & 1 << 5;
}
#else
static int is_supported(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}
#endif

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#elif defined(__GNUC__)
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif

/* Left alone, compilers reorder integer sums until they spill out of the registers. */
#if defined(__GNUC__)
#define KEEP_IN_REGISTER(x) __asm__("" : "+x"(x))
#else
#define KEEP_IN_REGISTER(x) (void)0
#endif

typedef __m256 Vector;

INLINE __m256i load_bits(const void *p) { return _mm256_loadu_si256((const __m256i *)p); }
INLINE Vector load(const float *p) { return _mm256_loadu_ps(p); }
INLINE Vector load_integers(const int32_t *p) { return _mm256_cvtepi32_ps(load_bits(p)); }
INLINE Vector splat(float x) { return _mm256_set1_ps(x); }
INLINE Vector add(Vector a, Vector b) { return _mm256_add_ps(a, b); }
INLINE Vector sub(Vector a, Vector b) { return _mm256_sub_ps(a, b); }
INLINE Vector mul(Vector a, Vector b) { return _mm256_mul_ps(a, b); }
INLINE Vector divide(Vector a, Vector b) { return _mm256_div_ps(a, b); }
INLINE Vector root(Vector a) { return _mm256_sqrt_ps(a); }
INLINE Vector magnitude(Vector a) { return _mm256_andnot_ps(splat(-0.0f), a); }
INLINE Vector larger(Vector a, Vector b) { return _mm256_max_ps(a, b); }
INLINE Vector smaller(Vector a, Vector b) { return _mm256_min_ps(a, b); }
INLINE Vector mul_add(Vector a, Vector b, Vector c) { return _mm256_fmadd_ps(a, b, c); }

INLINE Vector zero_below(Vector a, float least) {
    return _mm256_andnot_ps(_mm256_cmp_ps(magnitude(a), splat(least), _CMP_LT_OQ), a);
}

INLINE Vector power_of_two(Vector whole) {
    __m256i exponent = _mm256_add_epi32(_mm256_cvttps_epi32(whole), _mm256_set1_epi32(127));
    return _mm256_castsi256_ps(_mm256_slli_epi32(exponent, 23));
}

INLINE void store(float *p, Vector a) { _mm256_storeu_ps(p, a); }

INLINE __m128i narrow(Vector a) {
    __m256i wide = _mm256_cvttps_epi32(a);
    return _mm_packs_epi32(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1));
}

INLINE void store_16(int16_t *p, Vector a) { _mm_storeu_si128((__m128i *)p, narrow(a)); }

INLINE void store_pairs(int16_t *p, Vector a, Vector b) {
    __m256i high = _mm256_slli_epi32(_mm256_cvttps_epi32(b), 16);
    _mm256_storeu_si256((__m256i *)p, _mm256_blend_epi16(_mm256_cvttps_epi32(a), high, 0xAA));
}

INLINE void store_8(int8_t *p, Vector a) {
    _mm_storel_epi64((__m128i *)p, _mm_packs_epi16(narrow(a), narrow(a)));
}

INLINE float total(Vector a) {
    __m128 four = _mm_add_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
    __m128 two = _mm_add_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two)));
}

INLINE __m128 add_halves(Vector a) {
    return _mm_add_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
}

INLINE __m128 add_quarters(__m128 a, __m128 b) {
    return _mm_add_ps(_mm_movelh_ps(a, b), _mm_movehl_ps(b, a));
}

INLINE void four_totals(float *out, const Vector *a) {
    __m128 first = add_quarters(add_halves(a[0]), add_halves(a[1]));
    __m128 second = add_quarters(add_halves(a[2]), add_halves(a[3]));
    _mm_storeu_ps(out, _mm_add_ps(_mm_shuffle_ps(first, second, 0x88),
                                  _mm_shuffle_ps(first, second, 0xDD)));
}

INLINE float largest_lane(Vector a) {
    __m128 four = _mm_max_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
    __m128 two = _mm_max_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_max_ss(two, _mm_movehdup_ps(two)));
}

INLINE __m256i splat_four_bytes(const char *p) {
    int32_t bytes;
    memcpy(&bytes, p, sizeof bytes);
    return _mm256_set1_epi32(bytes);
}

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
   which is exact because matrix.pyx scales the weights so that no run can overflow. */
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

#if defined(__clang__)
#pragma clang attribute pop
#elif defined(__GNUC__)
#pragma GCC pop_options
#endif

const Kernels *avx2_kernels(void) { return is_supported() ? &kernels : NULL; }
#else
const Kernels *avx2_kernels(void) { return NULL; }
#endif
