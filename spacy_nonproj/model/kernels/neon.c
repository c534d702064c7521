/* Any 64-bit ARM processor. */
#include "inline.h"
#include "kernels.h"

#if defined(__aarch64__) || defined(_M_ARM64)
#include "neon.h"

/* A run is summed in 16 bits, which cannot overflow since the weights keep within RUN_LIMIT. */
INLINE void tile_8(int32_t sums[][PANEL], const char *inputs, ptrdiff_t stride, const int8_t *panel,
                   int k, const int rows) {
    for (int run = 0; run < k; run += RUN)
        for (int j = 0; j < PANEL; j += 4) {
            int16x8_t low[TILE], high[TILE];
            for (int i = 0; i < rows; i++) low[i] = high[i] = vdupq_n_s16(0);
            for (int p = run; p < run + RUN; p += 4) {
                int8x16_t b = vld1q_s8(panel + p * PANEL + 4 * j);
                for (int i = 0; i < rows; i++) {
                    int8x16_t a = vreinterpretq_s8_s32(splat_four_bytes(inputs + i * stride + p));
                    low[i] = vmlal_s8(low[i], vget_low_s8(a), vget_low_s8(b));
                    high[i] = vmlal_high_s8(high[i], a, b);
                }
            }
            for (int i = 0; i < rows; i++)
                add_to(sums[i] + j, vpaddq_s32(vpaddlq_s16(low[i]), vpaddlq_s16(high[i])));
        }
}

#define NAME "neon"
#include "loops.h"

const Kernels *neon_kernels(void) { return &kernels; }
#else
const Kernels *neon_kernels(void) { return NULL; }
#endif
