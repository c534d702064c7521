/* What the kernels are built from, in terms of a Vector of LANES floats. */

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
