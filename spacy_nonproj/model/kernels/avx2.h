/* What the x86 files share: all but the tiles. portable.c says what each function does. */

typedef __m256 Vector;

INLINE __m256i load_bits(const void *p) { return _mm256_loadu_si256((const __m256i *)p); }
INLINE Vector load(const float *p) { return _mm256_loadu_ps(p); }
INLINE Vector load_integers(const int32_t *p) { return _mm256_cvtepi32_ps(load_bits(p)); }
INLINE Vector splat(float x) { return _mm256_set1_ps(x); }
INLINE Vector add(Vector a, Vector b) { return _mm256_add_ps(a, b); }
INLINE Vector sub(Vector a, Vector b) { return _mm256_sub_ps(a, b); }
INLINE Vector mul(Vector a, Vector b) { return _mm256_mul_ps(a, b); }
INLINE Vector divide(Vector a, Vector b) { return _mm256_div_ps(a, b); }
INLINE Vector root(Vector a) { return _mm256_sqrt_ps(a); }
INLINE Vector magnitude(Vector a) { return _mm256_andnot_ps(splat(-0.0f), a); }
INLINE Vector larger(Vector a, Vector b) { return _mm256_max_ps(a, b); }
INLINE Vector smaller(Vector a, Vector b) { return _mm256_min_ps(a, b); }
INLINE Vector mul_add(Vector a, Vector b, Vector c) { return _mm256_fmadd_ps(a, b, c); }

INLINE Vector zero_below(Vector a, float least) {
    return _mm256_andnot_ps(_mm256_cmp_ps(magnitude(a), splat(least), _CMP_LT_OQ), a);
}

INLINE Vector times_power_of_two(Vector a, Vector power) {
    __m256i exponent = _mm256_slli_epi32(_mm256_castps_si256(power), 23);
    return _mm256_castsi256_ps(_mm256_add_epi32(_mm256_castps_si256(a), exponent));
}

INLINE Vector interleave(Vector a, Vector b, const int half) {
    Vector low = _mm256_unpacklo_ps(a, b), high = _mm256_unpackhi_ps(a, b);
    return half ? _mm256_permute2f128_ps(low, high, 0x31) : _mm256_permute2f128_ps(low, high, 0x20);
}

INLINE void store(float *p, Vector a) { _mm256_storeu_ps(p, a); }

INLINE __m128i narrow(Vector a) {
    __m256i wide = _mm256_cvttps_epi32(a);
    return _mm_packs_epi32(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1));
}

INLINE void store_16(int16_t *p, Vector a) { _mm_storeu_si128((__m128i *)p, narrow(a)); }

INLINE void store_pairs(int16_t *p, Vector a, Vector b) {
    __m256i high = _mm256_slli_epi32(_mm256_cvttps_epi32(b), 16);
    _mm256_storeu_si256((__m256i *)p, _mm256_blend_epi16(_mm256_cvttps_epi32(a), high, 0xAA));
}

INLINE void store_fours(int8_t *p, const Vector *a) {
    __m256i bytes = _mm256_setzero_si256();
    for (int j = 3; j >= 0; j--) {
        __m256i lowest = _mm256_and_si256(_mm256_cvttps_epi32(a[j]), _mm256_set1_epi32(0xFF));
        bytes = _mm256_or_si256(_mm256_slli_epi32(bytes, 8), lowest);
    }
    _mm256_storeu_si256((__m256i *)p, bytes);
}

INLINE void store_8(int8_t *p, Vector a) {
    _mm_storel_epi64((__m128i *)p, _mm_packs_epi16(narrow(a), narrow(a)));
}

INLINE float total(Vector a) {
    __m128 four = _mm_add_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
    __m128 two = _mm_add_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two)));
}

INLINE __m128 add_halves(Vector a) {
    return _mm_add_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
}

INLINE __m128 add_quarters(__m128 a, __m128 b) {
    return _mm_add_ps(_mm_movelh_ps(a, b), _mm_movehl_ps(b, a));
}

INLINE void four_totals(float *out, const Vector *a) {
    __m128 first = add_quarters(add_halves(a[0]), add_halves(a[1]));
    __m128 second = add_quarters(add_halves(a[2]), add_halves(a[3]));
    _mm_storeu_ps(out, _mm_add_ps(_mm_shuffle_ps(first, second, 0x88),
                                  _mm_shuffle_ps(first, second, 0xDD)));
}

INLINE float largest_lane(Vector a) {
    __m128 four = _mm_max_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
    __m128 two = _mm_max_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_max_ss(two, _mm_movehdup_ps(two)));
}

INLINE __m256i splat_four_bytes(const char *p) { return _mm256_set1_epi32(four_bytes(p)); }
