"""The nearest match of every candidate, whatever its length, exactly.

At one lag, the running sum of products gives each candidate's correlation with its place by one
subtraction, so neither the candidates' lengths nor their overlaps cost time. Those sums only rule
places out, with a margin for their rounding. The rest are measured as search.pyx measures them.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.stdlib cimport llabs


cdef extern from "distance.h" nogil:
    ctypedef struct Metric:
        double floor
        int raw
    double distance(const double*, const double*, Py_ssize_t, Metric)
    double coarse(double)
    int on_the_floor(double, Metric)


cdef extern from "matches.h" nogil:
    enum: LAGS
    ctypedef struct Query:
        int64_t start, end, opens, closes
        double share, mean, spread, weight, needed, flat, always
    ctypedef struct Places:
        const double* sums
        const double* squares
        double shift, product_error, spread_error, raw_error
    void running_products(const double*, const double*, const int64_t*, Py_ssize_t, double*)
    Py_ssize_t next_contender(
        const Query*, Py_ssize_t, Py_ssize_t, const double*, Places, int, uint64_t*
    )


cdef enum:
    CHUNK = 64 * LAGS  # lags that share an origin and running sums


cdef double center(const double[::1] values, int64_t first, double[::1] out) noexcept nogil:
    """Fill `out` with the values from `first` on, less their mean. What is missing becomes 0."""
    cdef int64_t i, known = 0
    cdef int64_t low = max(first, 0), high = min(first + out.shape[0], values.shape[0])
    cdef double mean = 0
    for i in range(low, high):
        if values[i] == values[i]:
            mean += values[i]
            known += 1
    mean /= max(known, 1)
    out[:] = 0
    for i in range(low, high):
        if values[i] == values[i]:
            out[i - first] = values[i] - mean
    return mean


cdef void describe(Query* query, const double* values, double origin, Metric metric) noexcept nogil:
    cdef int64_t i, length = query.end - query.start
    cdef double mean = 0, spread = 0
    for i in range(length):
        mean += values[i] - values[0]
    mean /= length
    for i in range(length):
        spread += (values[i] - values[0] - mean) * (values[i] - values[0] - mean)
    query.share, query.mean, query.spread = 1.0 / length, values[0] - origin + mean, spread
    query.weight = 1 / spread if sqrt(spread / length) > metric.floor else 0
    query.flat = metric.floor * metric.floor * length * (1 - 1e-6)
    query.needed = query.always = INFINITY


cdef void demand(Query* query, double best, Metric metric) noexcept nogil:
    """Set what a place needs to be nearer than `best`."""
    cdef int64_t length = query.end - query.start
    cdef double correlation = 1 - best * best / (2 * length) - 1e-8
    cdef double flat = query.flat * (1 + 2e-6)
    if best == 0:
        query.share = 0  # Nothing is nearer, and `next_contender` passes it over.
    elif metric.raw:
        query.needed = best * best * (1 + 1e-5)
    elif on_the_floor(sqrt(query.spread / length), metric) or correlation <= 0:
        query.always = INFINITY
    elif query.weight == 0:
        query.needed, query.always = 1, flat
    else:
        query.needed = correlation * correlation
        query.always = flat if best > coarse(sqrt(length)) else -INFINITY


def nearest(
    const double[::1] values,
    const int64_t[::1] whole,
    const int64_t[::1] constant,
    const uint8_t[::1] allowed,
    candidates,
    double floor,
    bint raw,
):
    cdef const int64_t[::1] start = candidates.start, end = candidates.end
    cdef int64_t first = candidates.start.min(), rows = candidates.end.max() - first
    cdef Py_ssize_t count = len(candidates), width = rows + CHUNK
    borders, index = np.unique(np.append(start, end) - first, return_inverse=True)
    cdef const int64_t[::1] marks = borders, mark_of = index
    cdef double[::1] x = np.empty(rows), y = np.empty(width)
    cdef double[::1] sums = np.zeros(width + 1), squares = np.zeros(width + 1)
    cdef double[::1] room = np.empty((len(borders) + 1) * LAGS)
    cdef double* products = &room[(-(<size_t>&room[0]) % 64) // 8]  # on a cache line
    cdef uint8_t[::1] storage = np.empty(count * sizeof(Query), dtype=np.uint8)
    cdef Query* queries = <Query*>&storage[0]
    cdef double[::1] best = np.full(count, np.inf)
    cdef int64_t[::1] neighbor = np.full(count, -1)
    cdef uint8_t[::1] met_constant = np.zeros(count, dtype=np.uint8)
    cdef Metric metric = Metric(floor, raw)
    cdef Places places
    # What a difference of running sums can lose, as a share of the squares that went into them.
    cdef double rounding = 8 * DBL_EPSILON * width * sqrt(width / candidates.length.min())
    cdef double origin, apart, energy = 0
    cdef int64_t c, i, step, chunk, block, lag, place, length
    cdef uint64_t lags = 0

    with nogil:
        origin = center(values, first, x)
        for i in range(rows):
            energy += x[i] * x[i]
        for c in range(count):
            queries[c].start, queries[c].end = start[c] - first, end[c] - first
            queries[c].opens, queries[c].closes = mark_of[c], mark_of[count + c]
            describe(&queries[c], &values[start[c]], origin, metric)

        # `chunk + block + lag` is the place that lies opposite the first sample of the tile.
        for step in range((rows + values.shape[0] + CHUNK - 1) // CHUNK):
            chunk = step * CHUNK - rows
            places.shift = origin - center(values, chunk, y)
            for i in range(width):
                sums[i + 1], squares[i + 1] = sums[i] + y[i], squares[i] + y[i] * y[i]
            places.product_error = rounding * sqrt(energy) * sqrt(squares[width])
            places.spread_error = rounding * squares[width]
            places.raw_error = 4 * rounding * (energy + squares[width])
            for i in range((min(<int64_t>CHUNK, values.shape[0] - chunk) + LAGS - 1) // LAGS):
                block = i * LAGS
                running_products(&x[0], &y[block], &marks[0], marks.shape[0], products)
                places.sums, places.squares = &sums[block], &squares[block]
                c = next_contender(queries, 0, count, products, places, raw, &lags)
                while c < count:
                    length = end[c] - start[c]
                    for lag in range(LAGS):
                        place = queries[c].start + chunk + block + lag
                        if not (
                            lags >> lag & 1
                            and 0 <= place < values.shape[0]
                            and whole[place] >= length
                            and allowed[place]
                            and llabs(place - start[c]) >= length
                        ):
                            continue
                        if constant[place] >= length and not raw:  # All of these are equally far.
                            if met_constant[c]:
                                continue
                            met_constant[c] = True
                        apart = distance(&values[start[c]], &values[place], length, metric)
                        if apart < best[c]:
                            best[c], neighbor[c] = apart, place
                            demand(&queries[c], apart, metric)
                    c = next_contender(queries, c + 1, count, products, places, raw, &lags)
    return np.asarray(best), np.asarray(neighbor)
