/* The two tiles of a VNNI file, which has one `tile` for either width. */

INLINE void tile_16(int32_t sums[][PANEL], const char *inputs, ptrdiff_t stride,
                    const int16_t *panel, int k, const int rows) {
    tile(sums, inputs, stride, (const char *)panel, 2 * k, rows, 16);
}

INLINE void tile_8(int32_t sums[][PANEL], const char *inputs, ptrdiff_t stride, const int8_t *panel,
                   int k, const int rows) {
    tile(sums, inputs, stride, (const char *)panel, k, rows, 8);
}
