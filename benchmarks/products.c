/* Times each instruction set's integer products beside the core's peak, which is the rate of its
   multiply instruction with nothing else to do. CONTRIBUTING.md has the command. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "kernels.h"

enum { ROUNDS = 200, MOST_ROWS = 48, MOST_IN = 192, MOST_OUT = 384, WORK = 20000000 };

/* Rows, inputs and outputs: an LSTM step of one sentence and of sixteen, and two projections. */
static const int SHAPES[][3] = {{1, 96, 384}, {16, 96, 384}, {16, 192, 384}, {48, 192, 384}};

static double now(void) {
    struct timespec time;
    timespec_get(&time, TIME_UTC);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

/* Returns the multiplications a second of AVX2's `maddubs`, which does 32, or 0 for another set.
   A product must also add each result to a sum. On some processors that takes the multipliers' own
   ports, so the rate `with_adds` is the most that a product could reach. */
static double avx2_peak(const Kernels *set, int with_adds) {
#if defined(__x86_64__)
    enum { UNROLLED = 12, EACH = 32, TURNS = WORK / UNROLLED / EACH };
    if (strcmp(set->name, "avx2")) return 0;
    const double start = now();
    for (int turn = 0; !with_adds && turn < TURNS; turn++)
        __asm__ volatile(".rept 12\n vpmaddubsw %%ymm0, %%ymm1, %%ymm2\n .endr" ::: "xmm2");
    for (int turn = 0; with_adds && turn < TURNS; turn++)
        __asm__ volatile(".irp sum, 3, 4, 5, 6, 7, 8, 3, 4, 5, 6, 7, 8\n"
                         "vpmaddubsw %%ymm0, %%ymm1, %%ymm2\n"
                         "vpaddw %%ymm2, %%ymm\\sum, %%ymm\\sum\n .endr" ::
                             : "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8");
    __asm__ volatile("vzeroupper");
    return (double)TURNS * UNROLLED * EACH / (now() - start);
#else
    return 0;
#endif
}

/* Returns the multiplications a second of a product, from packed rows to floats. */
static double product_rate(const Kernels *set, int bits, int rows, int k, int n) {
    static _Alignas(64) int16_t panels[MOST_IN * MOST_OUT], packed[MOST_ROWS][ROW_HEADER + MOST_IN];
    static _Alignas(64) float scales[MOST_OUT], bias[MOST_OUT], out[MOST_ROWS * MOST_OUT];
    static int32_t offsets[MOST_OUT];
    const Matrix matrix = {k, n, bits, k, ROW_HEADER + k * bits / 8, 1, panels, scales, offsets};
    const int turns = WORK / (rows * k * n);
    memset(panels, 1, sizeof panels);
    const double start = now();
    for (int turn = 0; turn < turns; turn++)
        set->multiply(&matrix, out, bias, 0, (const char *)packed, rows);
    return (double)turns * rows * k * n / (now() - start);
}

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values) {
    qsort(values, ROUNDS, sizeof *values, compare);
    return values[ROUNDS / 2];
}

int main(void) {
    puts("Set, shape, and billions of operations a second in 16 bits and in 8 bits.");
    puts("For AVX2, the share of the peak that 8 bits reach, and that bare multiplies with adds do.");
    for (int s = 0; available_kernels(s); s++)
        for (size_t i = 0; i < sizeof SHAPES / sizeof *SHAPES; i++) {
            const Kernels *set = available_kernels(s);
            const int rows = SHAPES[i][0], k = SHAPES[i][1], n = SHAPES[i][2];
            double wide[ROUNDS], narrow[ROUNDS], shares[ROUNDS], limits[ROUNDS];
            for (int round = 0; round < ROUNDS; round++) {
                const double peak = avx2_peak(set, 0);
                narrow[round] = product_rate(set, 8, rows, k, n);
                wide[round] = product_rate(set, 16, rows, k, n);
                shares[round] = peak ? narrow[round] / peak : 0;
                limits[round] = peak ? avx2_peak(set, 1) / peak : 0;
            }
            printf("%-12s %2d x %3d x %3d %5.0f %5.0f", set->name, rows, k, n, 2e-9 * median(wide),
                   2e-9 * median(narrow));
            printf(median(shares) ? " %4.0f%% %4.0f%%\n" : "\n", 100 * median(shares),
                   100 * median(limits));
        }
    return EXIT_SUCCESS;
}
