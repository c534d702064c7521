/* The two tiles of a VNNI file. That file defines `Sums`, which is a panel's width of 32-bit sums,
   with `load_sums`, `store_sums`, `add_sums` and `add_products`. */

/* In either width, a step takes four bytes of each input row, and four of each column.

   An instruction must wait for the last one that added to the same sums. So a tile of few rows has
   several sums for each, which take the steps in turn and are added up at the end. */
INLINE void tile(int32_t sums[][PANEL], const char *inputs, ptrdiff_t stride, const char *panel,
                 int n_bytes, const int rows, const int bits) {
    static const int32_t ZEROS[PANEL] = {0};
    const int turns = TILE / rows < 4 ? TILE / rows : 4;
    const char *end = inputs + n_bytes;
    Sums own[TILE];
    for (int i = 0; i < turns * rows; i++) own[i] = load_sums(i < rows ? sums[i] : ZEROS);
    for (; end - inputs >= 4 * turns; inputs += 4 * turns, panel += 4 * turns * PANEL)
        for (int turn = 0; turn < turns; turn++)
            for (int i = 0; i < rows; i++)
                own[turn * rows + i] = add_products(own[turn * rows + i], inputs + i * stride + 4 * turn,
                                                    panel + 4 * turn * PANEL, bits);
    for (; turns > 1 && inputs < end; inputs += 4, panel += 4 * PANEL)
        for (int i = 0; i < rows; i++) own[i] = add_products(own[i], inputs + i * stride, panel, bits);
    for (int i = 0; i < rows; i++) {
        for (int turn = 1; turn < turns; turn++) own[i] = add_sums(own[i], own[turn * rows + i]);
        store_sums(sums[i], own[i]);
    }
}

INLINE void tile_16(int32_t sums[][PANEL], const char *inputs, ptrdiff_t stride,
                    const int16_t *panel, int k, const int rows) {
    tile(sums, inputs, stride, (const char *)panel, 2 * k, rows, 16);
}

INLINE void tile_8(int32_t sums[][PANEL], const char *inputs, ptrdiff_t stride, const int8_t *panel,
                   int k, const int rows) {
    tile(sums, inputs, stride, (const char *)panel, k, rows, 8);
}
