/* The kernels, written once in terms of a Vector of eight floats. Each instruction set's file
   defines that type, its operations and two integer tiles, and then includes this. */

enum { LANES = 8 };

#include "vectors.h"

#include "lanewise.h"
#include "packing.h"
#include "products.h"

/* Three rounds of interleaving row i with row i + 4 transpose eight rows of eight. */
INLINE void transpose_tile(float *out, const float *in, ptrdiff_t m, ptrdiff_t n) {
    Vector rows[4][LANES];
    for (int i = 0; i < LANES; i++) rows[0][i] = load(in + i * n);
    for (int round = 0; round < 3; round++)
        for (int i = 0; i < LANES; i++)
            rows[round + 1][i] = interleave(rows[round][i / 2], rows[round][i / 2 + 4], i % 2);
    for (int i = 0; i < LANES; i++) store(out + i * m, rows[3][i]);
}

/* Sets `out`, of shape (n, m), to the transpose of `in`. */
static void transpose(float *out, const float *in, int m, int n) {
    const ptrdiff_t tiled_m = m - m % LANES, tiled_n = n - n % LANES;
    for (ptrdiff_t j = 0; j < tiled_n; j += LANES)
        for (ptrdiff_t i = 0; i < tiled_m; i += LANES)
            transpose_tile(out + j * m + i, in + i * n + j, m, n);
    for (ptrdiff_t i = 0; i < m; i++)
        for (ptrdiff_t j = i < tiled_m ? tiled_n : 0; j < n; j++) out[j * m + i] = in[i * n + j];
}

INLINE void dot_tile(float *out, const float *vector, const float *rows, ptrdiff_t stride, int n,
                     const int count) {
    Vector sums[4];
    for (int r = 0; r < count; r++) sums[r] = splat(0);
    EACH_VECTOR(n, for (int r = 0; r < count; r++) sums[r] =
                       add(sums[r], mul(get(vector + i, lanes), get(rows + r * stride + i, lanes))));
    if (count == 4)
        four_totals(out, sums);
    else
        out[0] = total(sums[0]);
}

/* The dot product of a vector with each of `count` rows. */
static void dots(float *out, const float *vector, const float *rows, int stride, int count, int n) {
    ptrdiff_t r = 0;
    for (; r + 4 <= count; r += 4) dot_tile(out + r, vector, rows + r * stride, stride, n, 4);
    for (; r < count; r++) dot_tile(out + r, vector, rows + r * stride, stride, n, 1);
}

INLINE float maximum(const float *scores, int n) {
    Vector most = splat(-1e38f);
    EACH_VECTOR(n, most = larger(load_padded(scores + i, lanes, -1e38f), most));
    return largest_lane(most);
}

/* The first of the highest scores, or 0 if none is a number. */
static int argmax(const float *scores, int n) {
    const float top = maximum(scores, n);
    for (int i = 0; i < n; i++)
        if (scores[i] == top) return i;
    return 0;
}

/* log sum e^score. `exponentials`, which may be `scores` or NULL, gets the softmax. */
static float log_sum_exp(float *exponentials, const float *scores, int n) {
    const float top = maximum(scores, n);
    Vector sum = splat(0);
    EACH_VECTOR(n, {
        Vector each = exponential(sub(load_padded(scores + i, lanes, -1e38f), splat(top)));
        sum = add(sum, each);
        if (exponentials) put(exponentials + i, lanes, each);
    });
    const float whole = total(sum);
    if (exponentials)
        EACH_VECTOR(n, put(exponentials + i, lanes,
                           flush(mul(get(exponentials + i, lanes), splat(1 / whole)))));
    return top + logf(whole);
}

static const Kernels kernels = {
    NAME, pack_16, pack_8, pack_row, multiply, multiply_add, transpose, lstm_cell, backprop_lstm_cell,
    sum_rows, dots, add_scaled, argmax, log_sum_exp, adam,
};
