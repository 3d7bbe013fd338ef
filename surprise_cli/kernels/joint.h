/* Rough distances between windows, summed over columns, a tile of diagonals at a time.
 * The terms and their recurrence are those of diagonals.h. */
#pragma once
#include <math.h>

#include "clones.h"

/* The most rows, and the diagonals, of a tile. Together they must fit in a track's margin. */
enum { TILE = 256 };

typedef struct {
    const double *values, *mean;
    const float *change, *excess, *scale, *energy;
} Column;

/* Add `weight` times the distance of window first + i of `a` and window place + i + k of `b` to
 * sums[i][k], for each i below `rows` and each k below TILE. */
CLONED void add_tile(Column a, Column b, ptrdiff_t length, ptrdiff_t first, ptrdiff_t rows,
                     ptrdiff_t place, float weight, float *restrict sums) {
    float product[TILE];
    for (int k = 0; k < TILE; k += 32) {
        const double *y = b.values + place + k, *mean = b.mean + place + k;
        double sum[32] = {0}, total = 0;
        for (ptrdiff_t t = 0; t < length; t++) {
            const double x = a.values[first + t] - a.mean[first];
            for (int lane = 0; lane < 32; lane++) sum[lane] += x * y[t + lane];
            total += x;
        }
        for (int lane = 0; lane < 32; lane++) product[k + lane] = sum[lane] - total * mean[lane];
    }
    for (ptrdiff_t i = 0; i < rows; i++) {
        const ptrdiff_t j = place + i;
        const float change = i ? a.change[first + i] : 0, excess = i ? a.excess[first + i] : 0;
        const float scale = a.scale[first + i], energy = a.energy[first + i];
        for (ptrdiff_t k = 0; k < TILE; k++) {
            product[k] += change * b.excess[j + k] + excess * b.change[j + k];
            const float apart = energy + b.energy[j + k] - scale * b.scale[j + k] * product[k];
            sums[i * TILE + k] += weight * sqrtf(fabsf(apart));
        }
    }
}
