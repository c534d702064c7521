/* x86-64 with AVX-512 VNNI: Intel's servers since Cascade Lake, and AMD's processors since Zen 4.
   A vector has sixteen lanes, which is a whole panel's width. Sums across lanes must be made in the
   same order everywhere, so the kernels that have them are AVX2's, as is the packing.
   portable.c says what each function does. */

/* With fewer rows at once, each instruction would wait for the one before it. */
#define TILE 8

#include "inline.h"
#include "kernels.h"
#include "x86.h"

#if defined(IS_X86_64) && (__GNUC__ >= 9 || __clang_major__ >= 8 || _MSC_VER >= 1920)
static int is_supported(void) {
    const unsigned f_dq_bw_vl = 1u << 16 | 1u << 17 | 1u << 30 | 1u << 31, vnni = 1u << 11, zmm = 0xE0;
    return has_avx2() && system_saves(zmm) && has_bits(7, 0, EBX, f_dq_bw_vl) &&
           has_bits(7, 0, ECX, vnni);
}

BEGIN_TARGET("avx2,fma,avx512f,avx512dq,avx512bw,avx512vl,avx512vnni")

typedef __m512 Vector;
enum { LANES = 16 };

INLINE Vector load(const float *p) { return _mm512_loadu_ps(p); }
INLINE Vector load_integers(const int32_t *p) { return _mm512_cvtepi32_ps(_mm512_loadu_si512(p)); }
INLINE void store(float *p, Vector a) { _mm512_storeu_ps(p, a); }
INLINE Vector splat(float x) { return _mm512_set1_ps(x); }
INLINE Vector add(Vector a, Vector b) { return _mm512_add_ps(a, b); }
INLINE Vector sub(Vector a, Vector b) { return _mm512_sub_ps(a, b); }
INLINE Vector mul(Vector a, Vector b) { return _mm512_mul_ps(a, b); }
INLINE Vector divide(Vector a, Vector b) { return _mm512_div_ps(a, b); }
INLINE Vector root(Vector a) { return _mm512_sqrt_ps(a); }
INLINE Vector larger(Vector a, Vector b) { return _mm512_max_ps(a, b); }
INLINE Vector smaller(Vector a, Vector b) { return _mm512_min_ps(a, b); }
INLINE Vector mul_add(Vector a, Vector b, Vector c) { return _mm512_fmadd_ps(a, b, c); }

INLINE Vector zero_below(Vector a, float least) {
    return _mm512_maskz_mov_ps(_mm512_cmp_ps_mask(_mm512_abs_ps(a), splat(least), _CMP_NLT_UQ), a);
}

INLINE Vector times_power_of_two(Vector a, Vector power) {
    __m512i exponent = _mm512_slli_epi32(_mm512_castps_si512(power), 23);
    return _mm512_castsi512_ps(_mm512_add_epi32(_mm512_castps_si512(a), exponent));
}

typedef __m512i Sums;

INLINE Sums load_sums(const int32_t *p) { return _mm512_loadu_si512(p); }
INLINE void store_sums(int32_t *p, Sums sums) { _mm512_storeu_si512(p, sums); }
INLINE Sums add_sums(Sums a, Sums b) { return _mm512_add_epi32(a, b); }

INLINE Sums add_products(Sums sums, const char *input, const char *panel, const int bits) {
    __m512i a = _mm512_set1_epi32(four_bytes(input)), b = _mm512_loadu_si512(panel);
    sums = bits == 8 ? _mm512_dpbusd_epi32(sums, a, b) : _mm512_dpwssd_epi32(sums, a, b);
    KEEP_IN_REGISTER(sums);
    return sums;
}

/* A tile of two panels side by side. With one, loading the inputs takes longer than multiplying. */
#define HAS_DOUBLE_TILE
INLINE void double_tile(int32_t sums[][TILE][PANEL], const char *inputs, ptrdiff_t stride,
                        const char *panel, int n_bytes, const int rows, const int bits) {
    Sums left[TILE], right[TILE];
    for (int i = 0; i < rows; i++) left[i] = load_sums(sums[0][i]), right[i] = load_sums(sums[1][i]);
    for (const char *end = inputs + n_bytes; inputs < end; inputs += 4, panel += 4 * PANEL)
        for (int i = 0; i < rows; i++) {
            left[i] = add_products(left[i], inputs + i * stride, panel, bits);
            right[i] = add_products(right[i], inputs + i * stride, panel + n_bytes * PANEL, bits);
        }
    for (int i = 0; i < rows; i++) store_sums(sums[0][i], left[i]), store_sums(sums[1][i], right[i]);
}

#include "vectors.h"
#include "vnni.h"

#include "lanewise.h"
#include "products.h"
END_TARGET

const Kernels *avx2_kernels(void);

const Kernels *avx512_vnni_kernels(void) {
    static Kernels kernels;
    if (!is_supported()) return NULL;
    if (kernels.name) return &kernels;
    kernels = *avx2_kernels();
    kernels.name = "avx512_vnni";
    kernels.multiply = multiply;
    kernels.multiply_add = multiply_add;
    kernels.lstm_cell = lstm_cell;
    kernels.backprop_lstm_cell = backprop_lstm_cell;
    kernels.sum_rows = sum_rows;
    kernels.add_scaled = add_scaled;
    kernels.adam = adam;
    return &kernels;
}
#else
const Kernels *avx512_vnni_kernels(void) { return NULL; }
#endif
