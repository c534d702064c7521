/* The kernels in which each lane keeps to itself, so that they work with vectors of any width. */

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

static void add_scaled(float *out, const float *in, float scale, int n) {
    EACH_VECTOR(n, put(out + i, lanes, add(get(out + i, lanes), mul(splat(scale), get(in + i, lanes)))));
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
