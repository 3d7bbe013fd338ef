"""The diagonal scan of diagonals.h, tile by tile."""

import numpy as np

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, int64_t, uintptr_t
from libc.string cimport memcpy


cdef extern from "diagonals.h" nogil:
    enum: WIDTH
    enum: LINE
    ctypedef struct Side:
        const double* values
        const double* mean
        const float* change
        const float* excess
        const float* scale
        const float* energy
        int64_t* nearest
        Py_ssize_t count
        bint shared
    void scan_tile(Side, Side, Py_ssize_t, Py_ssize_t, Py_ssize_t, Py_ssize_t, int, int32_t*)


MARGIN = WIDTH + 2 * LINE


cdef inline Py_ssize_t to_next_line(const void* address) noexcept nogil:
    """How many items of four bytes it is to the start of a cache line."""
    return -(<uintptr_t>address // 4) % LINE


def blank_terms(Py_ssize_t windows):
    cdef Py_ssize_t width = (windows + LINE - 1) // LINE * LINE
    room = np.zeros(4 * width + LINE, dtype=np.float32)
    cdef const float[::1] floats = room
    return room[to_next_line(&floats[0]):][:4 * width].reshape(4, width)[:, :windows]


cdef Side side(track):
    cdef const double[::1] values = track.values, mean = track.mean
    cdef const float[:, :] terms = track.terms
    cdef Py_ssize_t at = MARGIN
    return Side(
        &values[at], &mean[at], &terms[0, at], &terms[1, at], &terms[2, at], &terms[3, at],
        NULL, mean.shape[0] - 2 * at, False,
    )


def tame(const double[::1] values, double unit, double steepest):
    cdef Py_ssize_t size = values.shape[0], margin = MARGIN, i
    result = np.zeros(size + 2 * margin)
    cdef double[::1] tamed = result
    cdef double step, level = 0
    with nogil:
        for i in range(1, size + margin):
            step = (values[i] - values[i - 1]) / unit if i < size else 0
            if step == step:
                level += max(-steepest, min(step, steepest))
            tamed[margin + i] = level
    return result


def shape_terms(
    const double[::1] values,
    const double[::1] mean,
    const double[::1] deviation,
    double flat,
    double quiet,
):
    cdef Py_ssize_t windows = mean.shape[0], length = values.shape[0] - windows + 1, i
    result = blank_terms(windows)
    cdef float[:, :] terms = result
    cdef float* change = &terms[0, 0]
    cdef float* excess = &terms[1, 0]
    cdef float* scale = &terms[2, 0]
    cdef float* energy = &terms[3, 0]
    cdef double enters, leaves
    with nogil:
        for i in range(1, windows):
            enters, leaves = values[i + length - 1], values[i - 1]
            change[i] = (enters - leaves) / 2
            excess[i] = (enters - mean[i]) + (leaves - mean[i - 1])
        for i in range(windows):
            scale[i] = 1 / sqrt(deviation[i] ** 2 + quiet ** 2) if deviation[i] > flat else 0
            energy[i] = (deviation[i] * scale[i]) ** 2 * (length / 2.0)
    return result


def scan(
    rows, columns, int64_t[::1] nearest, tuple stretch, tuple lags, bint mirrored, bint shared
):
    cdef Side a = side(rows), b = a if mirrored else side(columns)
    cdef Py_ssize_t length = rows.length, first, last, width
    cdef Py_ssize_t start = stretch[0], end = stretch[1], lag = lags[0], stop = lags[1]
    cdef int32_t[::1] keys = np.empty(end - start + WIDTH + 3 * LINE, dtype=np.int32)
    cdef int32_t* column = &keys[to_next_line(&keys[0])]
    a.nearest = &nearest[0]
    b.nearest = a.nearest if mirrored else NULL
    a.shared = b.shared = shared
    with nogil:
        while lag < stop:
            width = min(<Py_ssize_t>WIDTH, stop - lag)
            first, last = max(start, 1 - lag - width), min(end, b.count - lag)
            if first < last:
                scan_tile(a, b, length, first, last, lag, width, column)
            lag += width


def unpack(const int64_t[:, ::1] nearest, float limit):
    shape = nearest.shape[0], nearest.shape[1]
    distances, starts = np.empty(shape), np.empty(shape, dtype=np.int32)
    cdef double[:, ::1] distance = distances
    cdef int32_t[:, ::1] start = starts
    cdef Py_ssize_t band, i
    cdef int32_t bits
    cdef float half_squared
    with nogil:
        for band in range(nearest.shape[0]):
            for i in range(nearest.shape[1]):
                bits = nearest[band, i] >> 32
                memcpy(&half_squared, &bits, 4)
                distance[band, i] = sqrt(2.0 * half_squared) if half_squared < limit else INFINITY
                start[band, i] = <int32_t>nearest[band, i] if half_squared < limit else -1
    return distances, starts
