/* Rounding weights and inputs to the integers that products.h multiplies. */

INLINE Vector rounded(const float *p, int lanes, Vector scale, float range) {
    return nearest(clamp(divide(get(p, lanes), scale), range));
}

/* Rounds weights of shape (n_in, n_out) to 16 bits. Both outputs must hold zeros beforehand. */
static void pack_16(const Matrix *matrix, int16_t *panels, float *scales, const float *weights) {
    const ptrdiff_t k = matrix->n_in, padded = matrix->padded;
    const int n = matrix->n_out;
    const float range = matrix->range;
    for (ptrdiff_t p = 0; p < k; p++)
        EACH_VECTOR(n, store(scales + i,
                             larger(magnitude(get(weights + p * n + i, lanes)), load(scales + i))));
    EACH_VECTOR(n, store(scales + i, divide(larger(load(scales + i), splat(1e-20f)), splat(range))));
    for (ptrdiff_t p = 0; p < k; p += 2) {
        const float *row = weights + p * n;
        EACH_VECTOR(n, {
            Vector scale = load(scales + i);
            store_pairs(panels + (i - i % PANEL) * padded + p * PANEL + i % PANEL * 2,
                        rounded(row + i, lanes, scale, range),
                        p + 1 < k ? rounded(row + n + i, lanes, scale, range) : splat(0));
        });
    }
}

/* For some columns, the factors that take their weights to 8 bits with no sum over RUN_LIMIT. */
INLINE Vector factors_for_8_bits(const float *weights, int k, ptrdiff_t n, int lanes) {
    Vector largest = splat(1e-20f), largest_sum = largest;
    for (int run = 0; run < k; run += RUN)
        for (int half = run; half < run + 4; half += 2) {
            Vector sum = splat(0), sizes = splat(0);
            for (int four = half; four < half + RUN; four += 4)
                for (int p = four; p < four + 2 && p < k; p++) {
                    Vector weight = get(weights + p * n, lanes);
                    sum = add(sum, weight);
                    sizes = add(sizes, magnitude(weight));
                    largest = larger(magnitude(weight), largest);
                }
            largest_sum = larger(mul(add(sizes, magnitude(sum)), splat(0.5f)), largest_sum);
        }
    /* Rounding adds at most a half to each of the weights in a sum. */
    return smaller(divide(splat(127), largest), divide(splat(RUN_LIMIT - RUN / 4 - 1), largest_sum));
}

INLINE void pack_8_columns(const Matrix *matrix, int8_t *panel, float *scales, int32_t *offsets,
                           const float *weights, int lanes) {
    const int k = matrix->n_in;
    const ptrdiff_t n = matrix->n_out;
    const Vector factors = factors_for_8_bits(weights, k, n, lanes);
    Vector sum = splat(0);
    for (int p = 0; p < k; p += 4, panel += 4 * PANEL) {
        Vector four[4];
        for (int j = 0; j < 4; j++) {
            four[j] = p + j < k ? get(weights + (p + j) * n, lanes) : splat(0);
            four[j] = nearest(clamp(mul(four[j], factors), 127));
            sum = add(sum, four[j]);
        }
        store_fours(panel, four);
    }
    float sums[LANES];
    store(sums, sum);
    for (int i = 0; i < LANES; i++) offsets[i] = -ZERO_POINT * (int32_t)sums[i];
    store(scales, divide(splat(1), factors));
}

/* Rounds weights of shape (n_in, n_out) to 8 bits, for one step of training. It is far quicker than
   the rounding in matrix.pyx, and a little coarser. `panels` must hold zeros beforehand. */
static void pack_8(const Matrix *matrix, int8_t *panels, float *scales, int32_t *offsets,
                   const float *weights) {
    const ptrdiff_t padded = matrix->padded;
    EACH_VECTOR(matrix->n_out,
                pack_8_columns(matrix, panels + (i - i % PANEL) * padded + i % PANEL * 4, scales + i,
                               offsets + i, weights + i, lanes));
}

/* Rounds a row to integers. The padding after them meets weights of 0, so it may hold anything. */
static void pack_row(const Matrix *matrix, char *row, const float *in) {
    const int n = matrix->n_in;
    const float range = matrix->range;
    Vector most = splat(1e-20f);
    EACH_VECTOR(n, most = larger(magnitude(get(in + i, lanes)), most));
    float largest = largest_lane(most), scale = largest / range;
    Vector factor = splat(range / largest);
    memcpy(row, &scale, sizeof scale);
    row += ROW_HEADER;
#define ROUNDED nearest(clamp(mul(get(in + i, lanes), factor), range))
    if (matrix->bits == 8)
        EACH_VECTOR(n, store_8((int8_t *)row + i, add(ROUNDED, splat(ZERO_POINT))));
    else
        EACH_VECTOR(n, store_16((int16_t *)row + i, ROUNDED));
#undef ROUNDED
}
