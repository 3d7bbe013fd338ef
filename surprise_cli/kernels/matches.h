/* The inner loops of matches.pyx, which take LAGS neighboring places at a time. */
#pragma once
#include <math.h>

#include "clones.h"

enum { LAGS = 32 };

/* Row m of `products` becomes the sum of x[i] y[i + lag] over all i before marks[m], for each lag. */
CLONED void running_products(const double *restrict x, const double *restrict y,
                             const int64_t *restrict marks, ptrdiff_t count,
                             double *restrict products) {
    double sums[LAGS] = {0};
    int64_t i = 0;
    for (ptrdiff_t m = 0; m < count; m++) {
        for (; i < marks[m]; i++)
            for (int lag = 0; lag < LAGS; lag++) sums[lag] += x[i] * y[i + lag];
        for (int lag = 0; lag < LAGS; lag++) products[m * LAGS + lag] = sums[lag];
    }
}

/* A candidate, and what a place needs to beat its best match. A spread is a sum of squared
 * deviations from the mean. */
typedef struct {
    int64_t start, end;     /* within the tile */
    int64_t opens, closes;  /* its rows among the products */
    double share;           /* 1 / length */
    double mean, spread;
    double weight;          /* 1 / spread, or 0 if it is flat */
    double needed;          /* the squared correlation, or for raw values the squared distance */
    double flat;            /* a place with a lower spread is surely flat */
    double always;          /* a place with up to this spread is measured in any case */
} Query;

/* The running sums of the places, and the most that rounding can have changed what follows from them. */
typedef struct {
    const double *sums, *squares;
    double shift; /* the candidates' origin less the places' */
    double product_error, spread_error, raw_error;
} Places;

/* The first of the queries from `at` on that may have a better match at one of the lags, which are
 * then set in `lags`; or else `count`. What is not a number rules nothing out. */
CLONED ptrdiff_t next_contender(const Query *restrict queries, ptrdiff_t at, ptrdiff_t count,
                                const double *restrict products, Places places, int raw,
                                uint64_t *lags) {
    for (; at < count; at++) {
        const Query q = queries[at];
        const double *opened = products + q.opens * LAGS, *closed = products + q.closes * LAGS;
        const double *sums = places.sums, *squares = places.squares;
        uint64_t open = 0;
        if (raw)
            for (uint64_t lag = 0; lag < LAGS; lag++) {
                const double sum = sums[q.end + lag] - sums[q.start + lag];
                const double spread = squares[q.end + lag] - squares[q.start + lag] - sum * sum * q.share;
                const double product = closed[lag] - opened[lag] - q.mean * sum;
                const double apart = q.mean + places.shift - sum * q.share;
                const double squared = q.spread + spread - 2 * product + apart * apart * (q.end - q.start);
                open |= (uint64_t)!(squared - places.raw_error > q.needed) << lag;
            }
        else
            for (uint64_t lag = 0; lag < LAGS; lag++) {
                const double sum = sums[q.end + lag] - sums[q.start + lag];
                const double spread = squares[q.end + lag] - squares[q.start + lag] - sum * sum * q.share
                                      - places.spread_error;
                const double product = closed[lag] - opened[lag] - q.mean * sum + places.product_error;
                const double shaped = spread < q.flat ? q.flat : spread;
                const uint64_t is_far = product * q.weight * fabs(product) < q.needed * shaped;
                open |= (1 ^ (is_far & (spread > q.always))) << lag;
            }
        if (open && q.share) {
            *lags = open;
            break;
        }
    }
    return at;
}
