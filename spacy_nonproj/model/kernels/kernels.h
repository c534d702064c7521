/* The inner loops. Each instruction set has one file, which fills in the table below.

   What parsing computes is the same, bit for bit, in all of them: integer sums are exact, and
   floats are added in one fixed order and never fused. */
#ifndef NONPROJ_KERNELS_H
#define NONPROJ_KERNELS_H

#include <stddef.h>
#include <stdint.h>

enum {
    PANEL = 16,      /* A packed matrix is cut into panels of this many columns. */
    RUN = 32,        /* In 8 bits, so many inputs are summed before the sums are widened. */
    ZERO_POINT = 64, /* In 8 bits, inputs are stored with this added, so from 1 to 127. */
    ROW_HEADER = 16, /* A packed input row has its scale in these first bytes, then its integers. */
    /* The most that 8-bit weights of one sign may add up to in a run's 16-bit sum. Such a sum takes
       the first two, or the last two, of every four inputs. */
    RUN_LIMIT = 32767 / (2 * ZERO_POINT - 1)
};

/* So many input rows are multiplied by a panel at once. An instruction set may ask for 8. */
#ifndef TILE
#define TILE 4
#endif

/* Within a panel, each column has four bytes in turn: two 16-bit weights, or four 8-bit ones. */
typedef struct {
    int n_in, n_out, bits;
    int padded;  /* n_in, rounded up to whole pairs or runs */
    int row_bytes;
    float range; /* the largest integer that an input becomes */
    const void *panels;
    const float *scales;    /* for each column, back from integers */
    const int32_t *offsets; /* for each column, what takes ZERO_POINT out of its sum again */
} Matrix;

typedef struct {
    const char *name;
    void (*pack_16)(const Matrix *matrix, int16_t *panels, float *scales, const float *weights);
    void (*pack_8)(const Matrix *matrix, int8_t *panels, float *scales, int32_t *offsets,
                   const float *weights);
    void (*pack_row)(const Matrix *matrix, char *row, const float *in);
    void (*multiply)(const Matrix *matrix, float *out, const float *start, int start_stride,
                     const char *rows, int count);
    void (*multiply_add)(float *c, const float *a, const float *b, int m, int k, int n);
    void (*transpose)(float *out, const float *in, int m, int n);
    void (*lstm_cell)(float *gates, float *cell, float *hidden, int n);
    void (*backprop_lstm_cell)(float *gates, const float *cell, const float *previous_cell,
                               const float *d_hidden, float *d_cell, int n);
    void (*sum_rows)(float *out, const float *const *rows, int count, int n, float least);
    void (*dots)(float *out, const float *vector, const float *rows, int stride, int count, int n);
    void (*add_scaled)(float *out, const float *in, float scale, int n);
    int (*argmax)(const float *scores, int n);
    float (*log_sum_exp)(float *exponentials, const float *scores, int n);
    void (*adam)(float *weights, float *gradient, float *mean, float *variance, int n, float scale,
                 float rate, float beta1, float beta2, float epsilon, float keep);
} Kernels;

/* The nth best set that this processor can run, from 0, or NULL. The last one is portable. */
const Kernels *available_kernels(int n);

#endif
