/* Included once for each instruction set, by kernels_dispatch.h. */

typedef float KERNEL(floats) __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

TARGET INLINE void KERNEL(tile)(float *c, const float *a, const float *b, int k, int n,
                                const int rows, const int vectors) {
    KERNEL(floats) sums[4][8];
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < vectors; j++) sums[i][j] = ((KERNEL(floats) *)(c + i * n))[j];
    for (int p = 0; p < k; p++)
        for (int i = 0; i < rows; i++)
            for (int j = 0; j < vectors; j++)
                sums[i][j] += a[i * k + p] * ((const KERNEL(floats) *)(b + p * n))[j];
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < vectors; j++) ((KERNEL(floats) *)(c + i * n))[j] = sums[i][j];
}

TARGET INLINE void KERNEL(strip)(float *c, const float *a, const float *b, int k, int n,
                                 const int rows, const int vectors) {
    int j = 0;
    for (; j + vectors * LANES <= n; j += vectors * LANES)
        KERNEL(tile)(c + j, a, b + j, k, n, rows, vectors);
    for (; j + LANES <= n; j += LANES) KERNEL(tile)(c + j, a, b + j, k, n, rows, 1);
    for (; j < n; j++)
        for (int i = 0; i < rows; i++)
            for (int p = 0; p < k; p++) c[i * n + j] += a[i * k + p] * b[p * n + j];
}

/* c += a b, for the few rows of one LSTM step, where a call to BLAS costs more than it saves. */
TARGET static void KERNEL(multiply_add)(float *c, const float *a, const float *b, int m, int k,
                                        int n) {
    for (; m >= 4; m -= 4, a += 4 * k, c += 4 * n) KERNEL(strip)(c, a, b, k, n, 4, 3);
    if (m == 3) KERNEL(strip)(c, a, b, k, n, 3, 4);
    if (m == 2) KERNEL(strip)(c, a, b, k, n, 2, 4);
    if (m == 1) KERNEL(strip)(c, a, b, k, n, 1, 6);
}

/* Rounds a row to integers within the range, and gives the scale that brings them back. */
TARGET static float KERNEL(quantize)(int16_t *out, const float *in, int n, float range) {
    /* Magnitudes order as their bits do, and an integer maximum vectorises better. */
    union { int32_t bits; float value; } top = {.value = 1e-20f};
    int32_t most = top.bits;
    for (int i = 0; i < n; i++) {
        int32_t bits;
        memcpy(&bits, in + i, sizeof bits);
        most = (bits & INT32_MAX) > most ? bits & INT32_MAX : most;
    }
    top.bits = most;
    float largest = top.value;
    float scale = range / largest;
#pragma omp simd
    for (int i = 0; i < n; i++) out[i] = (int16_t)(int)(in[i] * scale + copysignf(0.5f, in[i]));
    return largest / range;
}

TARGET INLINE void KERNEL(integer_tile)(int32_t sums[][PANEL], const int16_t *a, const int16_t *b,
                                        ptrdiff_t k, const int rows) {
#if LANES == 8
    __m256i low[4], high[4];
    for (int i = 0; i < rows; i++) low[i] = high[i] = _mm256_setzero_si256();
#pragma GCC unroll 2
    for (const int16_t *end = a + k; a < end; a += 2, b += 2 * PANEL) {
        __m256i b_low = _mm256_loadu_si256((const __m256i *)b);
        __m256i b_high = _mm256_loadu_si256((const __m256i *)(b + PANEL));
        for (int i = 0; i < rows; i++) {
            int32_t pair;
            memcpy(&pair, a + i * k, sizeof pair);
            __m256i pairs = _mm256_set1_epi32(pair), product;
            /* From intrinsics, gcc reorders the sums until they spill out of the registers. */
            __asm__("vpmaddwd %[b_low], %[pairs], %[product]\n\t"
                    "vpaddd %[product], %[low], %[low]\n\t"
                    "vpmaddwd %[b_high], %[pairs], %[product]\n\t"
                    "vpaddd %[product], %[high], %[high]"
                    : [low] "+x"(low[i]), [high] "+x"(high[i]), [product] "=&x"(product)
                    : [pairs] "x"(pairs), [b_low] "x"(b_low), [b_high] "x"(b_high));
        }
    }
    for (int i = 0; i < rows; i++) {
        _mm256_storeu_si256((__m256i *)sums[i], low[i]);
        _mm256_storeu_si256((__m256i *)(sums[i] + PANEL / 2), high[i]);
    }
#else
    for (int i = 0; i < rows; i++, a += k) {
        int32_t row[PANEL] = {0};
        for (int p = 0; p < k; p += 2) {
#pragma omp simd
            for (int j = 0; j < PANEL; j++)
                row[j] += a[p] * b[p * PANEL + 2 * j] + a[p + 1] * b[p * PANEL + 2 * j + 1];
        }
        memcpy(sums[i], row, sizeof sums[i]);
    }
#endif
}

/* c = start + a b in 16-bit integers, whose sums are exact: no row depends on its batch.
   k is even, and b is padded to whole panels. */
TARGET static void KERNEL(multiply_quantized)(float *c, const float *start, int start_stride,
                                              const int16_t *a, const float *a_scales,
                                              const int16_t *b, const float *b_scales, int m, int k,
                                              int n) {
    int32_t sums[4][PANEL];
    for (int j = 0; j < n; j += PANEL, b += k * PANEL) {
        for (int i = 0; i < m; i += 4) {
            int rows = m - i < 4 ? m - i : 4;
            if (rows == 4) KERNEL(integer_tile)(sums, a + i * k, b, k, 4);
            if (rows == 3) KERNEL(integer_tile)(sums, a + i * k, b, k, 3);
            if (rows == 2) KERNEL(integer_tile)(sums, a + i * k, b, k, 2);
            if (rows == 1) KERNEL(integer_tile)(sums, a + i * k, b, k, 1);
            for (int r = 0; r < rows; r++) {
                float *out = c + (i + r) * n + j, scale = a_scales[i + r];
                const float *base = start + (i + r) * start_stride + j;
                if (j + PANEL <= n) {
#pragma omp simd
                    for (int q = 0; q < PANEL; q++)
                        out[q] = base[q] + sums[r][q] * scale * b_scales[j + q];
                } else {
                    for (int q = 0; q < n - j; q++)
                        out[q] = base[q] + sums[r][q] * scale * b_scales[j + q];
                }
            }
        }
    }
}

/* e^x as 2^whole times a Taylor series for the rest, in a form that vectorises. */
TARGET INLINE float KERNEL(exp)(float x) {
    x = x > -60.0f ? x : -60.0f;
    x = x < 60.0f ? x : 60.0f;
    int32_t exponent = (int32_t)(x * 1.44269504f + 127.5f);
    float r = x - (float)(exponent - 127) * 0.69314718f;
    union { int32_t bits; float value; } power = {exponent << 23};
    return power.value *
           (1 + r * (1 + r * (0.5f + r * (1.0f / 6 + r * (1.0f / 24 + r * (1.0f / 120))))));
}

TARGET INLINE float KERNEL(sigmoid)(float x) { return 1 / (1 + KERNEL(exp)(-x)); }

TARGET INLINE float KERNEL(tanh)(float x) { return 2 * KERNEL(sigmoid)(2 * x) - 1; }

/* The gates are input, forget, output and candidate. They are left activated, for the gradient. */
TARGET static void KERNEL(lstm_cell)(float *gates, float *cell, float *hidden, int n) {
#pragma omp simd
    for (int i = 0; i < 3 * n; i++) gates[i] = KERNEL(sigmoid)(gates[i]);
#pragma omp simd
    for (int i = 3 * n; i < 4 * n; i++) gates[i] = KERNEL(tanh)(gates[i]);
#pragma omp simd
    for (int i = 0; i < n; i++) {
        cell[i] = gates[n + i] * cell[i] + gates[i] * gates[3 * n + i];
        hidden[i] = gates[2 * n + i] * KERNEL(tanh)(cell[i]);
    }
}

/* Denormal numbers are many times slower on some processors. */
TARGET INLINE float KERNEL(flush)(float x) { return fabsf(x) < 1e-15f ? 0 : x; }

/* Overwrites the gates with their gradient, and steps d_cell back. */
TARGET static void KERNEL(backprop_lstm_cell)(float *gates, const float *cell,
                                              const float *previous_cell, const float *d_hidden,
                                              float *d_cell, int n) {
#pragma omp simd
    for (int i = 0; i < n; i++) {
        float input = gates[i], forget = gates[n + i], output = gates[2 * n + i];
        float candidate = gates[3 * n + i], squashed = KERNEL(tanh)(cell[i]);
        float d = d_cell[i] + d_hidden[i] * output * (1 - squashed * squashed);
        gates[i] = KERNEL(flush)(d * candidate * input * (1 - input));
        gates[n + i] = KERNEL(flush)(d * previous_cell[i] * forget * (1 - forget));
        gates[2 * n + i] = KERNEL(flush)(d_hidden[i] * squashed * output * (1 - output));
        gates[3 * n + i] = KERNEL(flush)(d * input * (1 - candidate * candidate));
        d_cell[i] = KERNEL(flush)(d * forget);
    }
}

TARGET static void KERNEL(sum_rows_relu)(float *out, const float *const *rows, int count, int n) {
    int i = 0;
    for (; i + 4 * LANES <= n; i += 4 * LANES) {
        KERNEL(floats) sums[4] = {{0}};
        for (int r = 0; r < count; r++)
            for (int j = 0; j < 4; j++) sums[j] += ((const KERNEL(floats) *)(rows[r] + i))[j];
        for (int j = 0; j < 4; j++) ((KERNEL(floats) *)(out + i))[j] = sums[j];
    }
    for (; i < n; i++) {
        out[i] = 0;
        for (int r = 0; r < count; r++) out[i] += rows[r][i];
    }
    for (i = 0; i < n; i++) out[i] = out[i] > 0 ? out[i] : 0;
}

TARGET INLINE void KERNEL(dot_tile)(float *out, const float *vector, const float *rows, int stride,
                                    int n, const int count) {
    KERNEL(floats) sums[4] = {{0}};
    int i = 0;
    for (; i + LANES <= n; i += LANES)
        for (int r = 0; r < count; r++)
            sums[r] += *(const KERNEL(floats) *)(vector + i) *
                       *(const KERNEL(floats) *)(rows + r * stride + i);
    for (int r = 0; r < count; r++) {
#if LANES == 8
        __m128 half = _mm256_castps256_ps128(sums[r]) + _mm256_extractf128_ps(sums[r], 1);
#else
        KERNEL(floats) half = sums[r];
#endif
        float sum = (half[0] + half[2]) + (half[1] + half[3]);
        for (int j = i; j < n; j++) sum += vector[j] * rows[r * stride + j];
        out[r] = sum;
    }
}

TARGET static void KERNEL(dots)(float *out, const float *vector, const float *rows, int stride,
                                int count, int n) {
    int r = 0;
    for (; r + 4 <= count; r += 4)
        KERNEL(dot_tile)(out + r, vector, rows + r * stride, stride, n, 4);
    for (; r < count; r++) KERNEL(dot_tile)(out + r, vector, rows + r * stride, stride, n, 1);
}

TARGET static void KERNEL(add_scaled)(float *out, const float *in, float scale, int n) {
#pragma omp simd
    for (int i = 0; i < n; i++) out[i] += scale * in[i];
}

TARGET static void KERNEL(log_softmax)(float *scores, int n) {
    float top = scores[0], total = 0;
#pragma omp simd reduction(max : top)
    for (int i = 0; i < n; i++) top = scores[i] > top ? scores[i] : top;
#pragma omp simd reduction(+ : total)
    for (int i = 0; i < n; i++) total += KERNEL(exp)(scores[i] - top);
    top += logf(total);
    for (int i = 0; i < n; i++) scores[i] -= top;
}

/* One step, in one pass, which also clears the gradient. */
TARGET static void KERNEL(adam)(float *weights, float *gradient, float *mean, float *variance,
                                int n, float scale, float rate, float beta1, float beta2,
                                float epsilon, float keep) {
#pragma omp simd
    for (int i = 0; i < n; i++) {
        float g = gradient[i] * scale;
        float m = KERNEL(flush)(beta1 * mean[i] + (1 - beta1) * g);
        float v = beta2 * variance[i] + (1 - beta2) * g * g + 1e-30f;
        weights[i] = keep * weights[i] - rate * m / (sqrtf(v) + epsilon);
        mean[i] = m;
        variance[i] = v;
        gradient[i] = 0;
    }
}

static const Kernels KERNEL(kernels) = {
    KERNEL_SET,        KERNEL(multiply_add),       KERNEL(quantize),      KERNEL(multiply_quantized),
    KERNEL(lstm_cell), KERNEL(backprop_lstm_cell), KERNEL(sum_rows_relu), KERNEL(dots),
    KERNEL(add_scaled), KERNEL(log_softmax),       KERNEL(adam),
};
