"""The diagonal scan of diagonals.h, tile by tile."""

import numpy as np

from libc.stdint cimport int32_t, int64_t


cdef extern from "diagonals.h" nogil:
    enum: WIDTH
    ctypedef struct Side:
        const double* values
        const double* mean
        const float* change
        const float* excess
        const float* scale
        const float* energy
        int64_t* nearest
        Py_ssize_t count
    void scan_tile(Side, Side, Py_ssize_t, Py_ssize_t, Py_ssize_t, Py_ssize_t, int, int32_t*)


MARGIN = WIDTH + 32


cdef Side side(track):
    cdef const double[::1] values = track.values, mean = track.mean
    cdef const float[:, ::1] terms = track.terms
    cdef Py_ssize_t at = MARGIN
    return Side(
        &values[at], &mean[at], &terms[0, at], &terms[1, at], &terms[2, at], &terms[3, at],
        NULL, mean.shape[0] - 2 * at,
    )


def scan(rows, columns, int64_t[::1] nearest, tuple stretch, tuple lags, bint mirrored):
    cdef Side a = side(rows), b = side(columns)
    cdef Py_ssize_t length = rows.length, first, last, width
    cdef Py_ssize_t start = stretch[0], end = stretch[1], lag = lags[0], stop = lags[1]
    cdef int32_t[::1] keys = np.empty(end - start + WIDTH, dtype=np.int32)
    a.nearest = &nearest[0]
    b.nearest = a.nearest if mirrored else NULL
    with nogil:
        while lag < stop:
            width = min(<Py_ssize_t>WIDTH, stop - lag)
            first, last = max(start, 1 - lag - width), min(end, b.count - lag)
            if first < last:
                scan_tile(a, b, length, first, last, lag, width, &keys[0])
            lag += width
