/* x86-64 with AVX-VNNI: Intel's processors since Alder Lake. One instruction multiplies integers and
   adds them to 32-bit sums. portable.c says what each function does. */
#include "inline.h"
#include "kernels.h"
#include "x86.h"

#if defined(IS_X86_64) && (__GNUC__ >= 11 || __clang_major__ >= 13 || _MSC_VER >= 1930)
static int is_supported(void) {
    const unsigned avx_vnni = 1u << 4;
    return has_avx2() && has_bits(7, 1, EAX, avx_vnni);
}

BEGIN_TARGET("avx2,fma,avxvnni")
#include "avx2.h"

typedef struct {
    __m256i low, high;
} Sums;

INLINE Sums load_sums(const int32_t *p) { return (Sums){load_bits(p), load_bits(p + PANEL / 2)}; }

INLINE void store_sums(int32_t *p, Sums sums) {
    _mm256_storeu_si256((__m256i *)p, sums.low);
    _mm256_storeu_si256((__m256i *)p + 1, sums.high);
}

INLINE Sums add_sums(Sums a, Sums b) {
    return (Sums){_mm256_add_epi32(a.low, b.low), _mm256_add_epi32(a.high, b.high)};
}

INLINE __m256i add_to_half(__m256i half, __m256i a, __m256i b, const int bits) {
    half = bits == 8 ? _mm256_dpbusd_avx_epi32(half, a, b) : _mm256_dpwssd_avx_epi32(half, a, b);
    KEEP_IN_REGISTER(half);
    return half;
}

INLINE Sums add_products(Sums sums, const char *input, const char *panel, const int bits) {
    const __m256i a = splat_four_bytes(input);
    return (Sums){add_to_half(sums.low, a, load_bits(panel), bits),
                  add_to_half(sums.high, a, load_bits(panel + 2 * PANEL), bits)};
}

#include "vnni.h"

#define NAME "avx_vnni"
#include "loops.h"
END_TARGET

const Kernels *avx_vnni_kernels(void) { return is_supported() ? &kernels : NULL; }
#else
const Kernels *avx_vnni_kernels(void) { return NULL; }
#endif
