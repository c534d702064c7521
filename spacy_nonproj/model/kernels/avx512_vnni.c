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

#include "vnni.h"

#define NAME "avx512_vnni"
#include "loops.h"
END_TARGET

const Kernels *avx512_vnni_kernels(void) { return is_supported() ? &kernels : NULL; }
#else
const Kernels *avx512_vnni_kernels(void) { return NULL; }
#endif
