/* The products in integers. */

/* Turns the sums of one panel, which starts at `column`, into `rows` rows of `out`. */
INLINE void finish_tile(const Matrix *matrix, float *out, const float *start, int start_stride,
                        const char *inputs, int32_t sums[][PANEL], int column, int width,
                        const int rows) {
    const ptrdiff_t stride = matrix->row_bytes;
    const int n_out = matrix->n_out;
    const float *scales = matrix->scales + column;
    for (int r = 0; r < rows; r++, out += n_out, start += start_stride) {
        float scale;
        memcpy(&scale, inputs + r * stride, sizeof scale);
#define FINISH                                   \
    put(out + column + i, lanes,                 \
        add(get(start + column + i, lanes),      \
            mul(mul(load_integers(sums[r] + i), splat(scale)), load(scales + i))))
        if (width >= PANEL)
            EACH_VECTOR(PANEL, FINISH);
        else
            EACH_VECTOR(width, FINISH);
#undef FINISH
    }
}

INLINE void start_tile(const Matrix *matrix, int32_t sums[][PANEL], int column, const int rows) {
    for (int r = 0; r < rows; r++)
        for (int i = 0; i < PANEL; i++) sums[r][i] = matrix->offsets[column + i];
}

/* Sets `rows` rows of one panel of `out`. The panel starts at `column`, and `width` columns remain. */
INLINE void multiply_tile(const Matrix *matrix, float *out, const float *start, int start_stride,
                          const char *inputs, int column, int width, const int rows) {
    const ptrdiff_t stride = matrix->row_bytes, first = (ptrdiff_t)column * matrix->padded;
    int32_t sums[TILE][PANEL];
    start_tile(matrix, sums, column, rows);
    if (matrix->bits == 8)
        tile_8(sums, inputs + ROW_HEADER, stride, (const int8_t *)matrix->panels + first,
               matrix->padded, rows);
    else
        tile_16(sums, inputs + ROW_HEADER, stride, (const int16_t *)matrix->panels + first,
                matrix->padded, rows);
    finish_tile(matrix, out, start, start_stride, inputs, sums, column, width, rows);
}

#ifdef HAS_DOUBLE_TILE
/* The same for two whole panels, which share the loading of the inputs. */
INLINE void multiply_double_tile(const Matrix *matrix, float *out, const float *start,
                                 int start_stride, const char *inputs, int column, const int rows) {
    const int n_bytes = matrix->padded * (matrix->bits / 8);
    int32_t sums[2][TILE][PANEL];
    for (int j = 0; j < 2; j++) start_tile(matrix, sums[j], column + j * PANEL, rows);
    double_tile(sums, inputs + ROW_HEADER, matrix->row_bytes,
                (const char *)matrix->panels + (ptrdiff_t)column * n_bytes, n_bytes, rows, matrix->bits);
    finish_tile(matrix, out, start, start_stride, inputs, sums[0], column, PANEL, rows);
    finish_tile(matrix, out, start, start_stride, inputs, sums[1], column + PANEL, PANEL, rows);
}
#endif

#define TILE_OF(n, width)                                                            \
    multiply_tile(&own, out + i * own.n_out, start + i * start_stride, start_stride, \
                  rows + i * own.row_bytes, column, width, n)

/* Sets all the whole panels of `out`, for a `count` of rows that is a multiple of `tile`. */
INLINE void multiply_panels(const Matrix *matrix, float *out, const float *start, int start_stride,
                            const char *rows, int count, const int bits, const int tile) {
    Matrix own = *matrix;
    own.bits = bits; /* It is so already, but now the compiler knows. */
    int column = 0;
#ifdef HAS_DOUBLE_TILE
    for (; tile >= 4 && column + 2 * PANEL <= own.n_out; column += 2 * PANEL)
        for (ptrdiff_t i = 0; i < count; i += tile)
            multiply_double_tile(&own, out + i * own.n_out, start + i * start_stride, start_stride,
                                 rows + i * own.row_bytes, column, tile);
#endif
    for (; column + PANEL <= own.n_out; column += PANEL)
        for (ptrdiff_t i = 0; i < count; i += tile) TILE_OF(tile, PANEL);
}

/* Each size of tile has a function to itself, where it compiles to a loop that is a sixth faster. */
#define DEFINE_PANELS(name, tile)                                                                \
    NOT_INLINE void name(const Matrix *matrix, float *out, const float *start, int start_stride, \
                         const char *rows, int count) {                                          \
        if (matrix->bits == 8)                                                                   \
            multiply_panels(matrix, out, start, start_stride, rows, count, 8, tile);             \
        else                                                                                     \
            multiply_panels(matrix, out, start, start_stride, rows, count, 16, tile);            \
    }
DEFINE_PANELS(panels_by_tiles, TILE)
DEFINE_PANELS(panels_by_fours, 4)
DEFINE_PANELS(panels_by_threes, 3)
DEFINE_PANELS(panels_by_twos, 2)
DEFINE_PANELS(panels_by_ones, 1)
#undef DEFINE_PANELS

/* Sets the columns after the last whole panel. */
NOT_INLINE void multiply_last_panel(const Matrix *matrix, float *out, const float *start,
                                    int start_stride, const char *rows, int count) {
    const Matrix own = *matrix;
    const int width = own.n_out % PANEL, column = own.n_out - width;
    ptrdiff_t i = 0;
    for (; i + 4 <= count; i += 4) TILE_OF(4, width);
    for (; i < count; i++) TILE_OF(1, width);
}

/* out = start + rows * matrix, for `count` packed rows. */
static void multiply(const Matrix *matrix, float *out, const float *start, int start_stride,
                     const char *rows, int count) {
    if (matrix->n_out % PANEL) multiply_last_panel(matrix, out, start, start_stride, rows, count);
    while (count) {
        const ptrdiff_t done = count >= TILE ? count - count % TILE : count > 4 ? 4 : count;
        (done >= TILE ? panels_by_tiles
         : done == 4  ? panels_by_fours
         : done == 3  ? panels_by_threes
         : done == 2  ? panels_by_twos
                      : panels_by_ones)(matrix, out, start, start_stride, rows, (int)done);
        out += done * matrix->n_out;
        start += done * start_stride;
        rows += done * matrix->row_bytes;
        count -= (int)done;
    }
}

#undef TILE_OF
