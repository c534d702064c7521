/* What the two NEON files share: all but tile_8. portable.c says what each function does. */
#include <arm_neon.h>
#include <math.h>
#include <string.h>

typedef struct { float32x4_t low, high; } Vector;

INLINE Vector join(float32x4_t low, float32x4_t high) {
    Vector result;
    result.low = low;
    result.high = high;
    return result;
}

#define BOTH(operation) return join(operation(a.low, b.low), operation(a.high, b.high))

INLINE Vector load(const float *p) { return join(vld1q_f32(p), vld1q_f32(p + 4)); }
INLINE Vector splat(float x) { return join(vdupq_n_f32(x), vdupq_n_f32(x)); }
INLINE Vector add(Vector a, Vector b) { BOTH(vaddq_f32); }
INLINE Vector sub(Vector a, Vector b) { BOTH(vsubq_f32); }
INLINE Vector mul(Vector a, Vector b) { BOTH(vmulq_f32); }
INLINE Vector divide(Vector a, Vector b) { BOTH(vdivq_f32); }
INLINE Vector root(Vector a) { return join(vsqrtq_f32(a.low), vsqrtq_f32(a.high)); }
INLINE Vector magnitude(Vector a) { return join(vabsq_f32(a.low), vabsq_f32(a.high)); }
INLINE Vector larger(Vector a, Vector b) { BOTH(vmaxnmq_f32); }
INLINE Vector smaller(Vector a, Vector b) { BOTH(vminnmq_f32); }

INLINE Vector load_integers(const int32_t *p) {
    return join(vcvtq_f32_s32(vld1q_s32(p)), vcvtq_f32_s32(vld1q_s32(p + 4)));
}

INLINE Vector mul_add(Vector a, Vector b, Vector c) {
    return join(vfmaq_f32(c.low, a.low, b.low), vfmaq_f32(c.high, a.high, b.high));
}

INLINE float32x4_t zero_half_below(float32x4_t a, float least) {
    return vbslq_f32(vcaltq_f32(a, vdupq_n_f32(least)), vdupq_n_f32(0), a);
}

INLINE Vector zero_below(Vector a, float least) {
    return join(zero_half_below(a.low, least), zero_half_below(a.high, least));
}

INLINE float32x4_t half_times_power(float32x4_t a, float32x4_t power) {
    uint32x4_t exponent = vshlq_n_u32(vreinterpretq_u32_f32(power), 23);
    return vreinterpretq_f32_u32(vaddq_u32(vreinterpretq_u32_f32(a), exponent));
}

INLINE Vector times_power_of_two(Vector a, Vector b) { BOTH(half_times_power); }

INLINE Vector interleave(Vector a, Vector b, const int half) {
    float32x4_t of_a = half ? a.high : a.low, of_b = half ? b.high : b.low;
    return join(vzip1q_f32(of_a, of_b), vzip2q_f32(of_a, of_b));
}

INLINE void store(float *p, Vector a) {
    vst1q_f32(p, a.low);
    vst1q_f32(p + 4, a.high);
}

INLINE int16x8_t narrow(Vector a) {
    return vcombine_s16(vmovn_s32(vcvtq_s32_f32(a.low)), vmovn_s32(vcvtq_s32_f32(a.high)));
}

INLINE void store_16(int16_t *p, Vector a) { vst1q_s16(p, narrow(a)); }
INLINE void store_8(int8_t *p, Vector a) { vst1_s8(p, vmovn_s16(narrow(a))); }

INLINE void store_pairs(int16_t *p, Vector a, Vector b) {
    vst1q_s16(p, vzip1q_s16(narrow(a), narrow(b)));
    vst1q_s16(p + 8, vzip2q_s16(narrow(a), narrow(b)));
}

INLINE void store_fours(int8_t *p, const Vector *a) {
    int8x8x4_t bytes;
    for (int j = 0; j < 4; j++) bytes.val[j] = vmovn_s16(narrow(a[j]));
    vst4_s8(p, bytes);
}

INLINE float total(Vector a) {
    float32x4_t four = vaddq_f32(a.low, a.high);
    return vaddv_f32(vadd_f32(vget_low_f32(four), vget_high_f32(four)));
}

INLINE void four_totals(float *out, const Vector *a) {
    for (int i = 0; i < 4; i++) out[i] = total(a[i]);
}

INLINE float largest_lane(Vector a) { return vmaxvq_f32(vmaxq_f32(a.low, a.high)); }

INLINE int32x4_t splat_four_bytes(const char *p) {
    int32_t bytes;
    memcpy(&bytes, p, sizeof bytes);
    return vdupq_n_s32(bytes);
}

INLINE void add_to(int32_t *sums, int32x4_t more) {
    vst1q_s32(sums, vaddq_s32(vld1q_s32(sums), more));
}

INLINE void tile_16(int32_t sums[][PANEL], const char *inputs, ptrdiff_t stride,
                    const int16_t *panel, int k, const int rows) {
    for (int j = 0; j < PANEL; j += 4) {
        int32x4_t low[TILE], high[TILE];
        for (int i = 0; i < rows; i++) low[i] = high[i] = vdupq_n_s32(0);
        for (int p = 0; p < k; p += 2) {
            int16x8_t b = vld1q_s16(panel + p * PANEL + 2 * j);
            for (int i = 0; i < rows; i++) {
                int16x8_t a = vreinterpretq_s16_s32(splat_four_bytes(inputs + i * stride + 2 * p));
                low[i] = vmlal_s16(low[i], vget_low_s16(a), vget_low_s16(b));
                high[i] = vmlal_high_s16(high[i], a, b);
            }
        }
        for (int i = 0; i < rows; i++) add_to(sums[i] + j, vpaddq_s32(low[i], high[i]));
    }
}
