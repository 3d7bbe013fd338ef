/* A tile of the distance matrix, walked down its diagonals in single precision.
 *
 * The product of two windows follows from that of the two before them in two steps (Zimmerman et
 * al. 2019). Rounding builds up along the way, so the result is a good guess and no more. */
#pragma once
#include "clones.h"

enum { WIDTH = 512 }; /* diagonals in a tile: what it works on fits the first-level cache */
enum { LINE = 16 };   /* floats in a cache line */

/* Half the squared distance of windows i and j is energy[i] + energy[j] - scale[i] scale[j] product,
 * and from (i - 1, j - 1) the product grows by change[i] excess[j] + excess[i] change[j]. */
typedef struct {
    const double *values, *mean;
    const float *change, *excess, *scale, *energy;
    int64_t *nearest; /* the bits of the least such figure so far, above the other window's start */
    ptrdiff_t count;
    int shared; /* whether other threads write to `nearest` too */
} Side;

static inline void improve(Side side, ptrdiff_t window, int32_t key, int64_t start) {
    int64_t *nearest = side.nearest + window;
    int64_t offer = (int64_t)(key < 0 ? 0 : key & -WIDTH) << 32 | (uint32_t)start;
    int64_t held = __atomic_load_n(nearest, __ATOMIC_RELAXED);
    if (!side.shared) *nearest = offer < held ? offer : held;
    while (side.shared && offer < held &&
           !__atomic_compare_exchange_n(nearest, &held, offer, 1, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {}
}

/* Rows first..last of `a` against the windows of `b` that start lag..lag + width later. The arrays
 * of `b` reach WIDTH + 2 LINE beyond both its ends. `column` has room for last - first + WIDTH +
 * 2 LINE keys. It is fastest if `column` and the terms of `b` start on a cache line. */
CLONED void scan_tile(Side a, Side b, ptrdiff_t length, ptrdiff_t first, ptrdiff_t last, ptrdiff_t lag,
                      int width, int32_t *restrict column) {
    float padded[LINE + WIDTH + LINE] = {0}, *const product = padded + LINE;
    for (int k = 0; k < width; k += 32) {
        const double *y = b.values + first + lag + k, *mean = b.mean + first + lag + k;
        double sum[32] = {0}, weight = 0;
        for (ptrdiff_t t = 0; t < length; t++) {
            const double x = a.values[first + t] - a.mean[first];
            for (int lane = 0; lane < 32; lane++) sum[lane] += x * y[t + lane];
            weight += x;
        }
        for (int lane = 0; lane < 32; lane++) product[k + lane] = sum[lane] - weight * mean[lane];
    }
    const ptrdiff_t origin = (first + lag) & -LINE; /* the window of column[0] */
    for (ptrdiff_t at = 0; at < last - first + width + 2 * LINE; at++) column[at] = INT32_MAX;
    /* A key that never wins. With a constant in its place, GCC would use no vectors below. */
    const int32_t never = INT32_MAX - width;

    for (ptrdiff_t i = first; i < last; i++) {
        /* Reading across cache lines would take half as long again. So the row is widened to whole
         * lines. It then starts at window j, `early` diagonals before the tile. */
        const ptrdiff_t j = (i + lag) & -LINE, left = b.count - j;
        const int early = i + lag - j;
        const ptrdiff_t lanes = ((left < early + width ? left : early + width) + LINE - 1) & -LINE;
        const float change = i > first ? a.change[i] : 0, excess = i > first ? a.excess[i] : 0;
        const float scale = a.scale[i], energy = a.energy[i];
        float *restrict products = product - early;
        int32_t *restrict keys = column + (j - origin), row = INT32_MAX, diagonal = -early;
        for (ptrdiff_t k = 0; k < lanes; k++) {
            products[k] += change * b.excess[j + k] + excess * b.change[j + k];
            const float apart = energy + b.energy[j + k] - scale * b.scale[j + k] * products[k];
            /* Floats order as their bits do. With the diagonal in the last bits, one minimum
             * keeps both how near the nearest is and where. */
            int32_t key;
            memcpy(&key, &apart, 4);
            key = (key & -WIDTH) | diagonal;
            key = (uint32_t)diagonal++ < (uint32_t)width ? key : never;
            row = key < row ? key : row;
            keys[k] = key < keys[k] ? key : keys[k];
        }
        improve(a, i, row, i + lag + (row & (WIDTH - 1)));
    }
    for (ptrdiff_t j = first + lag; b.nearest && j < last + lag + width - 1 && j < b.count; j++) {
        const int32_t key = column[j - origin];
        improve(b, j, key, j - lag - (key & (WIDTH - 1)));
    }
}
