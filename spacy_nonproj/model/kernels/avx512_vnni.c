/* x86-64 with AVX-512 VNNI: Intel's servers since Cascade Lake, and AMD's processors since Zen 4.
   One instruction takes a whole panel's width. Floats stay in vectors of eight, since their sums
   must be made in the same order everywhere. portable.c says what each function does. */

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
#include "avx2.h"

/* In either width, a step takes four bytes of each input row, and four of each column. */
INLINE void tile(int32_t sums[][PANEL], const char *inputs, ptrdiff_t stride, const char *panel,
                 int n_bytes, const int rows, const int bits) {
    __m512i own[TILE];
    for (int i = 0; i < rows; i++) own[i] = _mm512_loadu_si512(sums[i]);
    for (const char *end = inputs + n_bytes; inputs < end; inputs += 4, panel += 4 * PANEL)
        for (int i = 0; i < rows; i++) {
            __m512i a = _mm512_set1_epi32(four_bytes(inputs + i * stride)), b = _mm512_loadu_si512(panel);
            own[i] = bits == 8 ? _mm512_dpbusd_epi32(own[i], a, b) : _mm512_dpwssd_epi32(own[i], a, b);
            KEEP_IN_REGISTER(own[i]);
        }
    for (int i = 0; i < rows; i++) _mm512_storeu_si512(sums[i], own[i]);
}

#include "vnni.h"

#define NAME "avx512_vnni"
#include "loops.h"
END_TARGET

const Kernels *avx512_vnni_kernels(void) { return is_supported() ? &kernels : NULL; }
#else
const Kernels *avx512_vnni_kernels(void) { return NULL; }
#endif
