/* Lower bounds on the distances from one window to all windows of a series, by FFT.
 *
 * The series is cut into overlapping pieces, whose spectra are kept. One transform in single
 * precision then gives the products of a query with all windows of 16 pieces, a group: each of
 * eight lanes has one piece in its real part and one in its imaginary part. The most that rounding
 * can have added is taken off, so the bounds hold, and on most series they are good to four digits. */
#pragma once
#include <float.h>
#include <math.h>

#include "clones.h"

enum { PIECES = 16, CACHED_POINTS = 256 };
typedef float Floats __attribute__((vector_size(32), may_alias));
typedef int32_t Integers __attribute__((vector_size(32)));
typedef struct {
    Floats re, im;
} Point; /* also read as PIECES floats, one for each piece */

#define INLINE static inline __attribute__((always_inline))

typedef struct {
    ptrdiff_t size;       /* the samples in a piece: a power of two, at least 32 */
    ptrdiff_t length;     /* the samples in a window */
    double floor;         /* the deviation up to which a window is flat */
    int raw;              /* whether windows are compared without normalizing */
    const int32_t *order; /* each index below `size`, with its bits reversed */
    const float *roots;   /* from [6 q + 6 k], the powers 1 to 3 of exp(2 pi i k / 4 q), for k < q */
    const Point *turns;   /* in lane l of [t], exp(2 pi i l t / size), for t < length */
} Plan;

/* Each piece is stored less its `center` and divided by its `norm`, so that its squares sum to 1. */
typedef struct {
    Point *spectrum;         /* `size` points, in `order` */
    Point *energy, *weight;  /* a point for each window: see `describe_window` */
    double *center, *norm;
} Group;

/* A window less its mean, and divided by its norm. */
typedef struct {
    Point *spectrum; /* size / 8 points, whose lanes are consecutive frequencies */
    double first, mean, norm; /* the mean is counted from the first sample */
    int is_shaped, is_doubtful;
} Query;

/* The most by which rounding can change the product of a query and a window of a piece. Each of
 * three transforms has log2(size) levels. A level errs by at most 4.3 roundings of the norm, and
 * two pieces have a norm of sqrt(2), which makes 18.3 a level. The rest is for the inputs. */
static inline double product_error(const Plan *plan) {
    return 24 * (log2(plan->size) + 2) * (FLT_EPSILON / 2);
}

/* What the few operations after the transform can add, on numbers of at most 4. */
#define SUM_ERROR (32 * FLT_EPSILON)

/* Whether rounding could decide if a window is flat, or if it equals another; see distance.h. */
static inline int is_doubtful(const Plan *plan, double first, double deviation) {
    return fabs(deviation - plan->floor) < 1e-6 * plan->floor ||
           (deviation > plan->floor && DBL_EPSILON * fabs(first) > 1e-4 * deviation);
}

/* The transform */

INLINE void turn(Point *out, const Point *point, float re, float im) {
    *out = (Point){point->re * re - point->im * im, point->re * im + point->im * re};
}

/* Join four transforms of `quarter` points into one. Without `roots`, `quarter` is 1. */
INLINE void join_four(Point *points, ptrdiff_t quarter, const float *roots) {
    for (ptrdiff_t k = 0; k < quarter; k++) {
        Point *const at = points + k;
        Point a = at[0], b = at[quarter], c = at[2 * quarter], d = at[3 * quarter];
        if (roots) {
            const float *root = roots + 6 * (quarter + k);
            turn(&c, &c, root[0], root[1]), turn(&b, &b, root[2], root[3]), turn(&d, &d, root[4], root[5]);
        }
        const Point even = {a.re + b.re, a.im + b.im}, odd = {a.re - b.re, a.im - b.im};
        const Point sum = {c.re + d.re, c.im + d.im}, rest = {c.re - d.re, c.im - d.im};
        at[0] = (Point){even.re + sum.re, even.im + sum.im};
        at[quarter] = (Point){odd.re - rest.im, odd.im + rest.re};
        at[2 * quarter] = (Point){even.re - sum.re, even.im - sum.im};
        at[3 * quarter] = (Point){odd.re + rest.im, odd.im - rest.re};
    }
}

/* The sums of x[t] exp(2 pi i k t / size), in place, for x in bit-reversed order. With `factors`,
 * x is `spectrum` times the query's spectrum. Each part is finished while it is in the cache. */
INLINE void transform(const Plan *plan, Point *restrict points, ptrdiff_t size,
                      const Point *restrict spectrum, const float *restrict factors) {
    const ptrdiff_t least = __builtin_ctzll(size) % 2 ? 2 : 4;
    const ptrdiff_t part = size < CACHED_POINTS ? size : CACHED_POINTS / 4 * least;
    for (ptrdiff_t start = 0, end = part; start < size; start = end, end += part) {
        for (ptrdiff_t i = start; factors && i < end; i++) {
            const float *factor = factors + plan->order[i] + (plan->order[i] & -8);
            turn(points + i, spectrum + i, factor[0], factor[8]);
        }
        for (ptrdiff_t i = start; least == 4 && i < end; i += 4) join_four(points + i, 1, NULL);
        for (ptrdiff_t i = start; least == 2 && i < end; i += 2) {
            const Point a = points[i], b = points[i + 1];
            points[i] = (Point){a.re + b.re, a.im + b.im};
            points[i + 1] = (Point){a.re - b.re, a.im - b.im};
        }
        for (ptrdiff_t whole = 4 * least; whole <= size && !(end & (whole - 1)); whole *= 4)
            for (ptrdiff_t i = whole < part ? start : end - whole; i < end; i += whole)
                join_four(points + i, whole / 4, plan->roots);
    }
}

/* The series */

/* What the bounds need of a window, whose samples in the scaled piece add up to `sum`.
 *
 * Normalized, the squared distance over the length is 1 for a shaped query, plus energy, less
 * weight times the product. Raw, energy is the window's squared norm about its mean, and weight is
 * that mean times the root of the length. An infinite energy marks a gap, and one of minus
 * infinity a window for which no bound is claimed. */
INLINE void describe_window(const Plan *plan, double first, double deviation, double sum, double norm,
                            double error, float *energy, float *weight) {
    const double root = sqrt(plan->length), share = deviation * root / norm;
    *weight = 0;
    if (deviation != deviation) *energy = INFINITY;
    else if (plan->raw) *energy = share * share, *weight = sum / root;
    else if (is_doubtful(plan, first, deviation)) *energy = -INFINITY;
    else if (deviation <= plan->floor) *energy = -SUM_ERROR;
    else if (share > error) *energy = 1 - SUM_ERROR - 2 * error / share, *weight = 2 / share;
    else *energy = -INFINITY;
}

/* Fill a group from `count` samples, and the deviations of their windows. `work` has `size` points. */
CLONED void fill_group(const Plan *plan, Group group, const double *values, const double *deviation,
                       ptrdiff_t count, Point *work) {
    const ptrdiff_t size = plan->size, length = plan->length, step = size - length + 1;
    const double error = product_error(plan);
    memset(work, 0, size * sizeof(Point));
    for (int piece = 0; piece < PIECES; piece++, count -= step) {
        const ptrdiff_t held = count < length ? 0 : count < size ? count : size;
        const double *x = held ? values + piece * step : values;
        double center = 0, squares = 0, known = 0, sum = 0;
        for (ptrdiff_t t = 0; t < held; t++)
            if (x[t] == x[t]) center += x[t], known++;
        center /= known ? known : 1;
        for (ptrdiff_t t = 0; t < held; t++)
            if (x[t] == x[t]) squares += (x[t] - center) * (x[t] - center);
        const double norm = fmax(sqrt(squares), 1e-140), scale = 1 / norm;
        group.center[piece] = center, group.norm[piece] = norm;
        for (ptrdiff_t t = 0; t < size; t++) {
            const double y = t < held && x[t] == x[t] ? (x[t] - center) * scale : 0;
            ((float *)(work + plan->order[t]))[piece] = y;
            sum += y;
            const ptrdiff_t j = t - length + 1;
            if (j < 0) continue;
            const double first = t < held ? x[j] : NAN;
            describe_window(plan, first, t < held ? deviation[piece * step + j] : NAN, sum, norm, error,
                            (float *)(group.energy + j) + piece, (float *)(group.weight + j) + piece);
            if (first == first) sum -= (first - center) * scale;
        }
    }
    transform(plan, work, size, NULL, NULL);
    for (ptrdiff_t i = 0; i < size; i++)
        turn(group.spectrum + i, work + (-plan->order[i] & (size - 1)), 1.0f / size, 0);
}

/* The query */

/* Frequency 8 k + l is frequency k of the window turned by lane l and folded to size / 8 points. */
CLONED void fill_query(const Plan *plan, Query *query, const double *x) {
    const ptrdiff_t length = plan->length, points = plan->size / 8;
    double sum = 0, squares = 0;
    for (ptrdiff_t t = 0; t < length; t++) sum += x[t] - x[0];
    const double first = x[0], mean = sum / length;
    for (ptrdiff_t t = 0; t < length; t++) squares += (x[t] - first - mean) * (x[t] - first - mean);
    const double deviation = sqrt(squares / length);
    query->first = first, query->mean = mean, query->norm = sqrt(squares);
    query->is_shaped = deviation > (plan->raw ? 0 : plan->floor);
    query->is_doubtful = !plan->raw && is_doubtful(plan, first, deviation);
    const double scale = query->is_shaped ? 1 / query->norm : 0;
    memset(query->spectrum, 0, points * sizeof(Point));
    for (ptrdiff_t t = 0; t < length; t++) {
        const float y = (x[t] - first - mean) * scale;
        Point *point = query->spectrum + plan->order[8 * (t & (points - 1))];
        point->re += plan->turns[t].re * y, point->im += plan->turns[t].im * y;
    }
    transform(plan, query->spectrum, points, NULL, NULL);
}

/* The bounds */

/* The squared distance to window j of a piece is at least `unit[piece]` times that piece's float
 * in `bounds[j]`. The lowest of those floats is `least[piece]`, at j = `where[piece]`. `bounds` has
 * `size` points. */
CLONED void bound_pieces(const Plan *plan, Group group, const Query *query, Point *restrict bounds,
                         double *unit, float *least, int32_t *where) {
    const ptrdiff_t step = plan->size - plan->length + 1;
    const double root = sqrt(plan->length), error = product_error(plan);
    const int raw = plan->raw;
    transform(plan, bounds, plan->size, group.spectrum, (const float *)query->spectrum);
    /* Raw distances are scaled, piece by piece, so that no term exceeds 1. */
    union { Floats lanes[2]; float each[PIECES]; } base, both, share, offset;
    for (int piece = 0; piece < PIECES; piece++) {
        unit[piece] = plan->length, base.each[piece] = query->is_shaped;
        if (!raw) continue;
        const double center = group.center[piece], norm = group.norm[piece];
        const double apart = root * (query->first - center + query->mean);
        const double total = query->norm + norm + fabs(apart), own = query->norm / total;
        const double same = 4 * DBL_EPSILON * root * (fabs(query->first) + fabs(center) + norm) / total;
        unit[piece] = total * total;
        share.each[piece] = norm / total, offset.each[piece] = apart / total;
        both.each[piece] = 2 * own * norm / total;
        base.each[piece] = own * own - both.each[piece] * error - SUM_ERROR - fmin(same * same, 4);
    }
    Floats lowest[2] = {(Floats){0} + INFINITY, (Floats){0} + INFINITY};
    Integers at[2] = {{0}, {0}}, window = {0};
    for (ptrdiff_t j = 0; j < step; j++, window += 1)
        for (int half = 0; half < 2; half++) {
            const Floats energy = ((Floats *)(group.energy + j))[half];
            const Floats weight = ((Floats *)(group.weight + j))[half];
            Floats bound = ((Floats *)(bounds + j))[half];
            if (raw) {
                const Floats level = offset.lanes[half] - share.lanes[half] * weight;
                bound = base.lanes[half] + share.lanes[half] * (share.lanes[half] * energy) -
                        both.lanes[half] * bound + level * level;
            } else {
                bound = base.lanes[half] + energy - weight * bound;
            }
            ((Floats *)(bounds + j))[half] = bound;
            const Integers is_lower = bound < lowest[half];
            lowest[half] = (Floats)(((Integers)bound & is_lower) | ((Integers)lowest[half] & ~is_lower));
            at[half] = (window & is_lower) | (at[half] & ~is_lower);
        }
    memcpy(least, lowest, sizeof lowest), memcpy(where, at, sizeof at);
}
