"""Distances between windows of several columns: rough ones in bulk, and exact ones."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset


cdef extern from "distance.h" nogil:
    ctypedef struct Metric:
        double floor
        int raw
    double distance(const double*, const double*, Py_ssize_t, Metric)


cdef extern from "joint.h" nogil:
    enum: TILE
    ctypedef struct Column:
        const double* values
        const double* mean
        const float* change
        const float* excess
        const float* scale
        const float* energy
    void add_tile(Column, Column, Py_ssize_t, Py_ssize_t, Py_ssize_t, Py_ssize_t, float, float*)


MOST_ROWS = TILE


cdef class Tracks:
    cdef const double[:, ::1] values, mean
    cdef const float[:, :, ::1] terms
    cdef Py_ssize_t length, margin, windows

    def __init__(self, tracks, margin):
        self.values = np.array([track.values for track in tracks])
        self.mean = np.array([track.mean for track in tracks])
        self.terms = np.array([track.terms for track in tracks])
        self.length, self.margin = tracks[0].length, margin
        self.windows = self.mean.shape[1] - 2 * margin

    cdef inline Column column(self, Py_ssize_t c) noexcept nogil:
        cdef Py_ssize_t at = self.margin
        return Column(
            &self.values[c, at], &self.mean[c, at], &self.terms[c, 0, at],
            &self.terms[c, 1, at], &self.terms[c, 2, at], &self.terms[c, 3, at],
        )


def rough_rows(Tracks a, Tracks b, const float[::1] weights, Py_ssize_t first, Py_ssize_t rows):
    result = np.empty((rows, b.windows), dtype=np.float32)
    cdef float[:, ::1] rough = result, sums = np.empty((rows, TILE), dtype=np.float32)
    cdef Py_ssize_t place = 1 - rows, c, i, start, end
    with nogil:
        while place < b.windows:
            memset(&sums[0, 0], 0, rows * TILE * sizeof(float))
            for c in range(weights.shape[0]):
                add_tile(
                    a.column(c), b.column(c), a.length, first, rows, place, weights[c], &sums[0, 0]
                )
            for i in range(rows):
                start, end = max(place + i, 0), min(place + i + TILE, b.windows)
                if start < end:
                    memcpy(
                        &rough[i, start], &sums[i, start - place - i], (end - start) * sizeof(float)
                    )
            place += TILE
    return result


def mean_distances(
    const double[:, ::1] values,
    const double[:, ::1] others,
    const int64_t[::1] starts,
    const int64_t[::1] places,
    Py_ssize_t length,
    const double[::1] floors,
    bint raw,
    double most,
):
    result = np.empty(starts.shape[0])
    cdef double[::1] means = result
    cdef Py_ssize_t columns = values.shape[0], c, i
    cdef double total, limit = most * columns * (1 + 1e-9)
    cdef Metric metric = Metric(0, raw)
    with nogil:
        for i in range(starts.shape[0]):
            total = 0
            for c in range(columns):
                metric.floor = floors[c]
                total += distance(&values[c, starts[i]], &others[c, places[i]], length, metric)
                if not total <= limit:
                    total = INFINITY
                    break
            means[i] = total / columns
    return result
