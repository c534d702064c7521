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

/* In either width, a step takes four bytes of each input row, and four of each column. */
INLINE void tile(int32_t sums[][PANEL], const char *inputs, ptrdiff_t stride, const char *panel,
                 int n_bytes, const int rows, const int bits) {
    __m256i own[TILE][2];
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < 2; j++) own[i][j] = load_bits(sums[i] + j * PANEL / 2);
    for (const char *end = inputs + n_bytes; inputs < end; inputs += 4, panel += 4 * PANEL)
        for (int i = 0; i < rows; i++)
            for (int j = 0; j < 2; j++) {
                __m256i a = splat_four_bytes(inputs + i * stride), b = load_bits(panel + j * 2 * PANEL);
                own[i][j] = bits == 8 ? _mm256_dpbusd_avx_epi32(own[i][j], a, b)
                                      : _mm256_dpwssd_avx_epi32(own[i][j], a, b);
                KEEP_IN_REGISTER(own[i][j]);
            }
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < 2; j++) _mm256_storeu_si256((__m256i *)sums[i] + j, own[i][j]);
}

#include "vnni.h"

#define NAME "avx_vnni"
#include "loops.h"
END_TARGET

const Kernels *avx_vnni_kernels(void) { return is_supported() ? &kernels : NULL; }
#else
const Kernels *avx_vnni_kernels(void) { return NULL; }
#endif
