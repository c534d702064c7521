/* The inner loops. Each is compiled twice, and the processor decides at run time. */
#ifndef NONPROJ_KERNELS_H
#define NONPROJ_KERNELS_H

#include <stdint.h>

/* Quantized weights are stored in panels of this many columns, with rows interleaved in pairs. */
#define PANEL 16

typedef struct {
    const char *name;
    void (*multiply_add)(float *c, const float *a, const float *b, int m, int k, int n);
    float (*quantize)(int16_t *out, const float *in, int n, float range);
    void (*multiply_quantized)(float *c, const float *start, int start_stride, const int16_t *a,
                               const float *a_scales, const int16_t *b, const float *b_scales,
                               int m, int k, int n);
    void (*lstm_cell)(float *gates, float *cell, float *hidden, int n);
    void (*backprop_lstm_cell)(float *gates, const float *cell, const float *previous_cell,
                               const float *d_hidden, float *d_cell, int n);
    void (*sum_rows_relu)(float *out, const float *const *rows, int count, int n);
    void (*dots)(float *out, const float *vector, const float *rows, int stride, int count, int n);
    void (*add_scaled)(float *out, const float *in, float scale, int n);
    void (*log_softmax)(float *scores, int n);
    void (*adam)(float *weights, float *gradient, float *mean, float *variance, int n, float scale,
                 float rate, float beta1, float beta2, float epsilon, float keep);
} Kernels;

#endif
