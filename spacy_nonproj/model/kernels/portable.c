/* Standard C, for any processor. It also documents what each instruction set must define. */
#include <math.h>
#include <string.h>

#include "inline.h"
#include "kernels.h"

typedef struct { float lane[8]; } Vector;

#define EACH_LANE(value)                             \
    Vector result;                                   \
    for (int i = 0; i < 8; i++) result.lane[i] = (value); \
    return result

INLINE Vector load(const float *p) { EACH_LANE(p[i]); }
INLINE Vector load_integers(const int32_t *p) { EACH_LANE((float)p[i]); }
INLINE Vector splat(float x) { EACH_LANE(x); }
INLINE Vector add(Vector a, Vector b) { EACH_LANE(a.lane[i] + b.lane[i]); }
INLINE Vector sub(Vector a, Vector b) { EACH_LANE(a.lane[i] - b.lane[i]); }
INLINE Vector mul(Vector a, Vector b) { EACH_LANE(a.lane[i] * b.lane[i]); }
INLINE Vector divide(Vector a, Vector b) { EACH_LANE(a.lane[i] / b.lane[i]); }
INLINE Vector root(Vector a) { EACH_LANE(sqrtf(a.lane[i])); }
INLINE Vector magnitude(Vector a) { EACH_LANE(fabsf(a.lane[i])); }

/* These two give b where a is not a number. */
INLINE Vector larger(Vector a, Vector b) { EACH_LANE(a.lane[i] > b.lane[i] ? a.lane[i] : b.lane[i]); }
INLINE Vector smaller(Vector a, Vector b) { EACH_LANE(a.lane[i] < b.lane[i] ? a.lane[i] : b.lane[i]); }

/* a b + c, for training only, since it may be fused. */
INLINE Vector mul_add(Vector a, Vector b, Vector c) { return add(mul(a, b), c); }

INLINE Vector zero_below(Vector a, float least) {
    EACH_LANE(fabsf(a.lane[i]) < least ? 0 : a.lane[i]);
}

/* a 2^k, which must be a normal number. The lowest bits of `power` hold k. */
INLINE Vector times_power_of_two(Vector a, Vector power) {
    uint32_t bits[8], exponents[8];
    memcpy(bits, &a, sizeof a);
    memcpy(exponents, &power, sizeof power);
    for (int i = 0; i < 8; i++) bits[i] += exponents[i] << 23;
    memcpy(&a, bits, sizeof a);
    return a;
}

/* The lanes of one half of a and of b, in turns. Half 0 is the first four. */
INLINE Vector interleave(Vector a, Vector b, const int half) {
    EACH_LANE((i % 2 ? b : a).lane[4 * half + i / 2]);
}

INLINE void store(float *p, Vector a) { memcpy(p, a.lane, sizeof a.lane); }

/* For these four, the lanes hold whole numbers that fit. */
INLINE void store_16(int16_t *p, Vector a) {
    for (int i = 0; i < 8; i++) p[i] = (int16_t)(int32_t)a.lane[i];
}

INLINE void store_pairs(int16_t *p, Vector a, Vector b) {
    for (int i = 0; i < 8; i++) {
        p[2 * i] = (int16_t)(int32_t)a.lane[i];
        p[2 * i + 1] = (int16_t)(int32_t)b.lane[i];
    }
}

INLINE void store_fours(int8_t *p, const Vector *a) {
    for (int i = 0; i < 32; i++) p[i] = (int8_t)(int32_t)a[i % 4].lane[i / 4];
}

INLINE void store_8(int8_t *p, Vector a) {
    for (int i = 0; i < 8; i++) p[i] = (int8_t)(int32_t)a.lane[i];
}

INLINE float total(Vector a) {
    const float *x = a.lane;
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
}

INLINE void four_totals(float *out, const Vector *a) {
    for (int i = 0; i < 4; i++) out[i] = total(a[i]);
}

INLINE float largest_lane(Vector a) {
    float most = a.lane[0];
    for (int i = 1; i < 8; i++) most = a.lane[i] > most ? a.lane[i] : most;
    return most;
}

/* Adds to `sums` the products of some packed rows, `stride` bytes apart, with one panel. */
INLINE void tile_16(int32_t sums[][PANEL], const char *inputs, ptrdiff_t stride,
                    const int16_t *panel, int k, const int rows) {
    for (int i = 0; i < rows; i++) {
        const int16_t *a = (const int16_t *)(inputs + i * stride), *b = panel;
        for (int p = 0; p < k; p += 2, b += 2 * PANEL)
            for (int j = 0; j < PANEL; j++) sums[i][j] += a[p] * b[2 * j] + a[p + 1] * b[2 * j + 1];
    }
}

INLINE void tile_8(int32_t sums[][PANEL], const char *inputs, ptrdiff_t stride, const int8_t *panel,
                   int k, const int rows) {
    for (int run = 0; run < k; run += RUN) {
        int16_t weights[RUN * PANEL];
        for (int j = 0; j < RUN * PANEL; j++) weights[j] = panel[run * PANEL + j];
        for (int i = 0; i < rows; i++) {
            const int8_t *a = (const int8_t *)(inputs + i * stride) + run;
            int16_t partial[4 * PANEL] = {0};
            for (int p = 0; p < RUN; p += 4) {
                const int16_t four[8] = {a[p], a[p + 1], a[p + 2], a[p + 3],
                                         a[p], a[p + 1], a[p + 2], a[p + 3]};
                for (int j = 0; j < 4 * PANEL; j += 8)
                    for (int q = 0; q < 8; q++)
                        partial[j + q] = (int16_t)(partial[j + q] + four[q] * weights[p * PANEL + j + q]);
            }
            for (int j = 0; j < PANEL; j++)
                for (int q = 0; q < 4; q++) sums[i][j] += partial[4 * j + q];
        }
    }
}

#define NAME "portable"
#include "loops.h"

const Kernels *portable_kernels(void) { return &kernels; }
