/* The distance between two stretches, and a cheap lower bound on it for many stretches at once. */
#pragma once
#include <float.h>
#include <math.h>

#include "clones.h"

/* No wider than a register of AVX2: GCC passes wider vectors through memory, at great cost. */
enum { LANES = 4, MOST_SEGMENTS = 256 };
typedef double Lanes __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
#define AT(pointer) (*(Lanes *)(pointer))
#define TOTAL(v) ((v[0] + v[2]) + (v[1] + v[3]))

typedef struct {
    double floor; /* the deviation up to which a stretch is flat */
    int raw;      /* whether values are compared without normalizing */
} Metric;

/* Drop the last bits, so that distances which differ only by rounding tie. */
static inline double coarse(double value) {
    uint64_t bits;
    memcpy(&bits, &value, 8);
    bits = (bits + (1 << 17)) >> 18 << 18;
    memcpy(&value, &bits, 8);
    return value;
}

/* NaN if either holds a gap, and 0 if they differ by no more than their values' rounding.
 * Sums are taken relative to each stretch's first sample, so that an offset costs no precision. */
CLONED double distance(const double *a, const double *b, ptrdiff_t length, Metric metric) {
    const double a0 = a[0], b0 = b[0];
    Lanes a1 = {0}, b1 = {0}, a2 = {0}, b2 = {0}, ab = {0};
    ptrdiff_t i = 0;
    if (metric.raw) {
        for (; i + LANES <= length; i += LANES) ab += (AT(a + i) - AT(b + i)) * (AT(a + i) - AT(b + i));
        double squared = TOTAL(ab), noise = 4 * DBL_EPSILON * (fabs(a0) + fabs(b0));
        for (; i < length; i++) squared += (a[i] - b[i]) * (a[i] - b[i]);
        return squared != squared ? NAN : squared <= length * noise * noise ? 0 : coarse(sqrt(squared));
    }
    for (; i + LANES <= length; i += LANES) {
        Lanes x = AT(a + i) - a0, y = AT(b + i) - b0;
        a1 += x, b1 += y, a2 += x * x, b2 += y * y, ab += x * y;
    }
    double sum_a = TOTAL(a1), sum_b = TOTAL(b1), aa = TOTAL(a2), bb = TOTAL(b2), both = TOTAL(ab);
    for (; i < length; i++) {
        double x = a[i] - a0, y = b[i] - b0;
        sum_a += x, sum_b += y, aa += x * x, bb += y * y, both += x * y;
    }
    if (both != both) return NAN;
    const double share = 1.0 / length, mean_a = sum_a * share, mean_b = sum_b * share;
    const double deviation_a = sqrt(aa * share - mean_a * mean_a);
    const double deviation_b = sqrt(bb * share - mean_b * mean_b);
    const int shaped = (deviation_a > metric.floor) + (deviation_b > metric.floor);
    if (shaped < 2) return coarse(sqrt(shaped * length));
    const double apart = 2 - 2 * (both * share - mean_a * mean_b) / (deviation_a * deviation_b);
    const double noise = 1e-6 + DBL_EPSILON * (fabs(a0) / deviation_a + fabs(b0) / deviation_b);
    return apart <= noise * noise ? 0 : coarse(sqrt(apart * length));
}

/* A stretch as the means of a few segments. The distance between two such outlines is never more
 * than that between their stretches (Keogh et al. 2001). */
typedef struct {
    ptrdiff_t length, segments, end[MOST_SEGMENTS];
    double level[MOST_SEGMENTS], size[MOST_SEGMENTS], share[MOST_SEGMENTS], origin;
    int on_the_floor;
} Outline;

/* Whether rounding could decide if a stretch is flat. No bound is claimed for such a stretch. */
static inline int on_the_floor(double deviation, Metric metric) {
    return fabs(deviation - metric.floor) < 1e-7 * metric.floor;
}

static void outline(const double *a, ptrdiff_t length, Metric metric, Outline *out) {
    ptrdiff_t segments = (ptrdiff_t)sqrt(length) + 2;
    segments = segments > MOST_SEGMENTS ? MOST_SEGMENTS : segments > length ? length : segments;
    double sum = 0, squares = 0;
    for (ptrdiff_t s = 0, i = 0; s < segments; s++) {
        double part = 0;
        out->end[s] = (s + 1) * length / segments;
        out->size[s] = out->end[s] - i;
        out->share[s] = 1 / out->size[s];
        for (; i < out->end[s]; i++) part += a[i] - a[0], squares += (a[i] - a[0]) * (a[i] - a[0]);
        out->level[s] = part * out->share[s];
        sum += part;
    }
    const double mean = sum / length, deviation = sqrt(squares / length - mean * mean);
    for (ptrdiff_t s = 0; s < segments && !metric.raw; s++)
        out->level[s] = deviation > metric.floor ? (out->level[s] - mean) / deviation : 0;
    out->length = length, out->segments = segments, out->origin = a[0];
    out->on_the_floor = on_the_floor(deviation, metric);
}

/* The squared bounds from `query` to the `count` stretches that start at b, b + 1, ...; NaN for one
 * that holds a gap. `count` is at most their length, so all share a sample, the anchor, from which
 * the sums run outward as in sliding.pyx. `room` has space for 6 (length + LANES) numbers. */
CLONED void lower_bounds(const Outline *query, const double *b, ptrdiff_t count, Metric metric,
                         double *restrict room, double *restrict bounds) {
    const ptrdiff_t length = query->length, anchor = length - 1, padded = length + LANES;
    double *sum = room, *squares = sum + 2 * padded, *mean = squares + 2 * padded, *scale = mean + padded;
    const double origin = b[anchor], share = 1.0 / length;
    double left = 0, left2 = 0, right = 0, right2 = 0;
    for (ptrdiff_t i = 0; i < length; i++) {
        const double x = b[anchor - i] - origin, y = i < count ? b[anchor + i] - origin : 0;
        sum[anchor - i] = left -= x, squares[anchor - i] = left2 -= x * x;
        sum[length + i] = right += y, squares[length + i] = right2 += y * y;
    }
    for (ptrdiff_t i = 0; i < count; i++) {
        const double level = (sum[i + length] - sum[i]) * share;
        const double deviation = sqrt((squares[i + length] - squares[i]) * share - level * level);
        mean[i] = metric.raw ? query->origin - origin : level;
        scale[i] = metric.raw ? 1 : deviation > metric.floor ? 1 / deviation : 0;
        bounds[i] = query->on_the_floor | on_the_floor(deviation, metric) ? -INFINITY : 0;
    }
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        Lanes bound = AT(bounds + i), before = AT(sum + i);
        for (ptrdiff_t s = 0; s < query->segments; s++) {
            const Lanes after = AT(sum + i + query->end[s]);
            const Lanes apart =
                ((after - before) * query->share[s] - AT(mean + i)) * AT(scale + i) - query->level[s];
            bound += apart * apart * query->size[s];
            before = after;
        }
        AT(bounds + i) = bound;
    }
}
