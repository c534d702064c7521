/* The kernels, written once in terms of a Vector of eight floats. Each instruction set's file
   defines that type, its operations and two integer tiles, and then includes this. */

enum { LANES = 8 };

/* Runs `call` on each whole vector of n floats, then on the rest. It sees `i` and `lanes`. */
#define EACH_VECTOR(n, call)                                            \
    do {                                                                \
        int i = 0;                                                      \
        for (const int lanes = LANES; i + lanes <= (n); i += lanes) call; \
        const int lanes = (n) - i;                                      \
        if (lanes) call;                                                \
    } while (0)

INLINE Vector load_padded(const float *p, int lanes, float padding) {
    float some[LANES];
    if (lanes == LANES) return load(p);
    for (int i = 0; i < LANES; i++) some[i] = i < lanes ? p[i] : padding;
    return load(some);
}

INLINE Vector get(const float *p, int lanes) { return load_padded(p, lanes, 0); }

INLINE void put(float *p, int lanes, Vector a) {
    if (lanes == LANES) {
        store(p, a);
        return;
    }
    float all[LANES];
    store(all, a);
    for (int i = 0; i < LANES; i++)
        if (i < lanes) p[i] = all[i];
}

INLINE Vector clamp(Vector a, float limit) { return smaller(larger(a, splat(-limit)), splat(limit)); }

/* Floats near 1.5 * 2^23 are whole numbers, so adding that much rounds. */
#define ROUNDER 12582912.0f
INLINE Vector nearest(Vector a) { return sub(add(a, splat(ROUNDER)), splat(ROUNDER)); }

/* Denormal numbers are many times slower on some processors. */
INLINE Vector flush(Vector a) { return zero_below(a, 1e-15f); }

/* Runs a statement on each of `count` vectors, which it knows as `v`. */
#define EACH(statement) for (int v = 0; v < count; v++) statement
enum { SIDE_BY_SIDE = 4 };

/* Replaces each x with e^x: a power of two times a Taylor series for the rest. Each step waits for
   the one before, so the processor is only kept busy if it has several vectors side by side. */
INLINE void exponentiate(Vector *x, const int count) {
    Vector power[SIDE_BY_SIDE], series[SIDE_BY_SIDE];
    EACH(x[v] = clamp(x[v], 60));
    EACH(power[v] = add(mul(x[v], splat(1.44269504f)), splat(ROUNDER)));
    EACH(x[v] = sub(x[v], mul(sub(power[v], splat(ROUNDER)), splat(0.69314718f))));
    EACH(series[v] = add(splat(1.0f / 24), mul(x[v], splat(1.0f / 120))));
    EACH(series[v] = add(splat(1.0f / 6), mul(x[v], series[v])));
    EACH(series[v] = add(splat(0.5f), mul(x[v], series[v])));
    EACH(series[v] = add(splat(1), mul(x[v], series[v])));
    EACH(series[v] = add(splat(1), mul(x[v], series[v])));
    EACH(x[v] = times_power_of_two(series[v], power[v]));
}

INLINE Vector exponential(Vector x) {
    exponentiate(&x, 1);
    return x;
}

INLINE Vector sigmoid(Vector x) {
    return divide(splat(1), add(splat(1), exponential(sub(splat(0), x))));
}

/* tanh */
INLINE Vector squash(Vector x) { return sub(mul(splat(2), sigmoid(add(x, x))), splat(1)); }

#include "products.h"

INLINE void float_tile(float *c, const float *a, const float *b, int k, int n, const int rows,
                       const int vectors) {
    Vector sums[4][6];
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < vectors; j++) sums[i][j] = load(c + i * n + j * LANES);
    for (int p = 0; p < k; p++)
        for (int i = 0; i < rows; i++)
            for (int j = 0; j < vectors; j++)
                sums[i][j] = mul_add(splat(a[i * k + p]), load(b + p * n + j * LANES), sums[i][j]);
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < vectors; j++) store(c + i * n + j * LANES, sums[i][j]);
}

INLINE void float_strip(float *c, const float *a, const float *b, int k, int n, const int rows,
                        const int vectors) {
    int j = 0;
    for (; j + vectors * LANES <= n; j += vectors * LANES)
        float_tile(c + j, a, b + j, k, n, rows, vectors);
    for (; j + LANES <= n; j += LANES) float_tile(c + j, a, b + j, k, n, rows, 1);
    for (; j < n; j++)
        for (int i = 0; i < rows; i++)
            for (int p = 0; p < k; p++) c[i * n + j] += a[i * k + p] * b[p * n + j];
}

/* c += a b, for the few rows of one LSTM step, where a call to BLAS costs more than it saves. */
static void multiply_add(float *c, const float *a, const float *b, int m, int k, int n) {
    for (; m >= 4; m -= 4, a += 4 * k, c += 4 * n) float_strip(c, a, b, k, n, 4, 3);
    if (m == 3) float_strip(c, a, b, k, n, 3, 4);
    if (m == 2) float_strip(c, a, b, k, n, 2, 4);
    if (m == 1) float_strip(c, a, b, k, n, 1, 6);
}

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

INLINE void activate_tile(float *out, const float *in, int lanes, const int is_tanh, const int count) {
    Vector x[SIDE_BY_SIDE];
    EACH(x[v] = mul(get(in + v * LANES, lanes), splat(is_tanh ? -2 : -1)));
    exponentiate(x, count);
    EACH(x[v] = divide(splat(1), add(splat(1), x[v])));
    EACH(put(out + v * LANES, lanes, is_tanh ? sub(add(x[v], x[v]), splat(1)) : x[v]));
}

/* The sigmoid of n floats, or with `is_tanh` their tanh. */
INLINE void activate(float *out, const float *in, int n, const int is_tanh) {
    const int whole = n - n % (SIDE_BY_SIDE * LANES);
    for (int i = 0; i < whole; i += SIDE_BY_SIDE * LANES)
        activate_tile(out + i, in + i, LANES, is_tanh, SIDE_BY_SIDE);
    EACH_VECTOR(n - whole, activate_tile(out + whole + i, in + whole + i, lanes, is_tanh, 1));
}

/* The gates are input, forget, output and candidate. They are left activated, for the gradient. */
static void lstm_cell(float *gates, float *cell, float *hidden, int n) {
    float *forget = gates + n, *output = gates + 2 * n, *candidate = gates + 3 * n;
    activate(gates, gates, 3 * n, 0);
    activate(candidate, candidate, n, 1);
    EACH_VECTOR(n, put(cell + i, lanes,
                       add(mul(get(forget + i, lanes), get(cell + i, lanes)),
                           mul(get(gates + i, lanes), get(candidate + i, lanes)))));
    activate(hidden, cell, n, 1);
    EACH_VECTOR(n, put(hidden + i, lanes, mul(get(output + i, lanes), get(hidden + i, lanes))));
}

INLINE Vector through_sigmoid(Vector d, Vector y) { return flush(mul(mul(d, y), sub(splat(1), y))); }
INLINE Vector through_squash(Vector d, Vector y) { return mul(d, sub(splat(1), mul(y, y))); }

INLINE void backprop_lanes(float *gates, const float *cell, const float *previous_cell,
                           const float *d_hidden, float *d_cell, int n, int lanes) {
    Vector input = get(gates, lanes), forget = get(gates + n, lanes);
    Vector output = get(gates + 2 * n, lanes), candidate = get(gates + 3 * n, lanes);
    Vector squashed = squash(get(cell, lanes)), d_out = get(d_hidden, lanes);
    Vector d = add(get(d_cell, lanes), through_squash(mul(d_out, output), squashed));
    put(gates, lanes, through_sigmoid(mul(d, candidate), input));
    put(gates + n, lanes, through_sigmoid(mul(d, get(previous_cell, lanes)), forget));
    put(gates + 2 * n, lanes, through_sigmoid(mul(d_out, squashed), output));
    put(gates + 3 * n, lanes, flush(through_squash(mul(d, input), candidate)));
    put(d_cell, lanes, flush(mul(d, forget)));
}

/* Overwrites the gates with their gradient, and steps d_cell back. */
static void backprop_lstm_cell(float *gates, const float *cell, const float *previous_cell,
                               const float *d_hidden, float *d_cell, int n) {
    EACH_VECTOR(n, backprop_lanes(gates + i, cell + i, previous_cell + i, d_hidden + i, d_cell + i,
                                  n, lanes));
}

INLINE void sum_tile(float *out, const float *const *rows, int count, int first, int lanes,
                     float least, const int vectors) {
    Vector sums[4];
    for (int j = 0; j < vectors; j++) sums[j] = splat(0);
    for (int r = 0; r < count; r++)
        for (int j = 0; j < vectors; j++) sums[j] = add(sums[j], get(rows[r] + first + j * LANES, lanes));
    for (int j = 0; j < vectors; j++) put(out + first + j * LANES, lanes, larger(sums[j], splat(least)));
}

/* The sum of some rows of n floats, raised to `least` where it is lower. With 0 that is a ReLU. */
static void sum_rows(float *out, const float *const *rows, int count, int n, float least) {
    int done = 0;
    for (; done + 4 * LANES <= n; done += 4 * LANES) sum_tile(out, rows, count, done, LANES, least, 4);
    EACH_VECTOR(n - done, sum_tile(out, rows, count, done + i, lanes, least, 1));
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

static void add_scaled(float *out, const float *in, float scale, int n) {
    EACH_VECTOR(n, put(out + i, lanes, add(get(out + i, lanes), mul(splat(scale), get(in + i, lanes)))));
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

/* One step, in one pass, which also clears the gradient. */
static void adam(float *weights, float *gradient, float *mean, float *variance, int n, float scale,
                 float rate, float beta1, float beta2, float epsilon, float keep) {
    EACH_VECTOR(n, {
        Vector g = mul(get(gradient + i, lanes), splat(scale));
        Vector m = flush(mul_add(splat(beta1), get(mean + i, lanes), mul(splat(1 - beta1), g)));
        Vector v = mul_add(mul(splat(1 - beta2), g), g, splat(1e-30f));
        v = mul_add(splat(beta2), get(variance + i, lanes), v);
        Vector step = divide(mul(splat(rate), m), add(root(v), splat(epsilon)));
        put(weights + i, lanes, sub(mul(splat(keep), get(weights + i, lanes)), step));
        put(mean + i, lanes, m);
        put(variance + i, lanes, v);
        put(gradient + i, lanes, splat(0));
    });
}

static const Kernels kernels = {
    NAME, pack_16, pack_8, pack_row, multiply, multiply_add, transpose, lstm_cell, backprop_lstm_cell,
    sum_rows, dots, add_scaled, argmax, log_sum_exp, adam,
};
