/* Runs every instruction set that this processor has against the portable one, and prints their
   names. What parsing uses must give the same bits. It needs no Python, so it can be emulated. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernels.h"

enum { MOST = 200, ROWS = 23, ROOM = 4 * MOST * MOST };

typedef struct {
    float exact[8 * ROWS * MOST], close[16 * ROWS * MOST];
    int n_exact, n_close;
} Results;

static uint32_t state;

static uint32_t draw(void) { return (state = state * 1664525u + 1013904223u) >> 8; }

static float *fill(float *values, int n) {
    for (int i = 0; i < n; i++) values[i] = (float)(draw() % 4001) / 500 - 4;
    return values;
}

static float *next(float *results, int *used, int n) { return fill(results + (*used += n) - n, n); }

/* 8-bit weights as large as matrix.pyx allows: one sign's add up to 256 in each 16-bit sum. */
static void draw_8_bits(int8_t *panels, int32_t *offsets, float *scales, int k, int padded,
                        int width) {
    for (int column = 0; column < width; column++) {
        scales[column] = 0.01f;
        for (int p = 0; p < k; p++) {
            int sparse = p % RUN < 4 ? 127 : 0, drawn = (int)(draw() % 33) - 16;
            int weight = column % 4 == 0 ? 16 : column % 4 == 1 ? -sparse : drawn;
            panels[column / PANEL * PANEL * padded + p / 4 * 4 * PANEL + column % PANEL * 4 + p % 4] =
                (int8_t)weight;
            offsets[column] -= ZERO_POINT * weight;
        }
    }
}

static void multiply(const Kernels *set, int bits, int k, int n, int rows, Results *out) {
    static float weights[MOST * MOST], inputs[MOST], scales[MOST + PANEL];
    static int32_t offsets[MOST + PANEL];
    static int16_t panels[ROOM], packed[ROWS * (ROW_HEADER + MOST + RUN)];
    int unit = bits == 8 ? RUN : 2, padded = (k + unit - 1) / unit * unit;
    Matrix matrix = {k, n, bits, padded, ROW_HEADER + (padded * bits / 8 + 15) / 16 * 16,
                     bits == 8 ? ZERO_POINT - 1 : 3000, panels, scales, offsets};
    memset(panels, 0, sizeof panels);
    memset(scales, 0, sizeof scales);
    memset(offsets, 0, sizeof offsets);
    if (bits == 8 && rows % 2)
        set->pack_8(&matrix, (int8_t *)panels, scales, offsets, fill(weights, k * n));
    else if (bits == 8)
        draw_8_bits((int8_t *)panels, offsets, scales, k, padded, (n + PANEL - 1) / PANEL * PANEL);
    else
        set->pack_16(&matrix, panels, scales, fill(weights, k * n));
    for (int r = 0; r < rows; r++) {
        fill(inputs, k);
        for (int i = 0; r == 0 && i < k; i++) inputs[i] = 1; /* the largest sums */
        set->pack_row(&matrix, (char *)packed + r * matrix.row_bytes, inputs);
    }
    float *result = next(out->exact, &out->n_exact, rows * n);
    set->multiply(&matrix, result, result, n, (const char *)packed, rows);
}

static void run(const Kernels *set, int k, int n, int rows, Results *out) {
    static float a[ROOM], b[ROOM], c[MOST], d[MOST];
    const float *some[3] = {a, b, c};
    state = (uint32_t)(k * 1000 + n);
    out->n_exact = out->n_close = 0;
#define EXACT(size) next(out->exact, &out->n_exact, size)
#define CLOSE(size) next(out->close, &out->n_close, size)
    multiply(set, 8, k, n, rows, out);
    multiply(set, 16, k, n, rows, out);
    fill(a, ROWS * MOST), fill(b, MOST * MOST), fill(c, n), fill(d, n);
    float *gates = EXACT(4 * n), *cell = EXACT(n);
    set->lstm_cell(gates, cell, EXACT(n), n);
    set->sum_rows(EXACT(n), some, 3, n, -1);
    set->dots(EXACT(rows), c, b, MOST, rows, n);
    set->transpose(EXACT(rows * n), a, rows, n);
    set->add_scaled(EXACT(n), a, 0.3f, n);
    *EXACT(1) = (float)set->argmax(a, n);
    float log_total = set->log_sum_exp(EXACT(n), a, n);
    *EXACT(1) = log_total;

    set->multiply_add(CLOSE(rows * n), a, b, rows, k, n);
    float *d_gates = memcpy(CLOSE(4 * n), gates, 4 * n * sizeof(float));
    set->backprop_lstm_cell(d_gates, cell, c, d, CLOSE(n), n);
    float *weights = CLOSE(n), *gradient = CLOSE(n), *mean = CLOSE(n), *variance = CLOSE(n);
    for (int i = 0; i < n; i++) variance[i] = fabsf(variance[i]);
    set->adam(weights, gradient, mean, variance, n, 0.5f, 0.01f, 0.9f, 0.98f, 1e-8f, 0.999f);
}

int main(void) {
    static Results expected, found;
    static const int sizes[] = {1, 2, 7, 8, 16, 31, 33, 96, 121, 192};
    int n_sets = 0;
    while (available_kernels(n_sets)) n_sets++;
    for (int s = 0; s < n_sets; s++) {
        for (int i = 0; i < 100; i++) {
            int k = sizes[i / 10], n = sizes[i % 10], rows = 1 + i % ROWS;
            run(available_kernels(n_sets - 1), k, n, rows, &expected);
            run(available_kernels(s), k, n, rows, &found);
            int differs = memcmp(expected.exact, found.exact, expected.n_exact * sizeof(float));
            for (int j = 0; j < expected.n_close; j++)
                differs |= !(fabsf(expected.close[j] - found.close[j]) < 1e-3f);
            if (differs) {
                printf("%s differs at k = %d, n = %d\n", available_kernels(s)->name, k, n);
                return EXIT_FAILURE;
            }
        }
        printf("%s\n", available_kernels(s)->name);
    }
    return EXIT_SUCCESS;
}
