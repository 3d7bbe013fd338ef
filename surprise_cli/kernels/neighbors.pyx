"""Summaries over the several neighbors of each window.

`start[search, window]` is where the neighbor starts that a search found, or -1 if it found none.
"""

import numpy as np

from libc.math cimport INFINITY, NAN
from libc.stdint cimport int32_t


def nearest(const double[:, ::1] distance, const int32_t[:, ::1] start):
    cdef Py_ssize_t windows = start.shape[1], window, search, best
    distances, starts = np.empty(windows), np.empty(windows, dtype=np.int32)
    cdef double[::1] nearest_distance = distances
    cdef int32_t[::1] nearest_start = starts
    cdef double least
    with nogil:
        for window in range(windows):
            best, least = 0, INFINITY
            for search in range(start.shape[0]):
                best = search if distance[search, window] < least else best
                least = distance[search, window] if distance[search, window] < least else least
            nearest_distance[window] = distance[best, window]
            nearest_start[window] = start[best, window]
    return distances, starts


def highest(const double[::1] by_window, const int32_t[:, ::1] start):
    cdef Py_ssize_t window, search
    result = np.empty(start.shape[1])
    cdef double[::1] found = result
    cdef double most, value
    with nogil:
        for window in range(start.shape[1]):
            most = -INFINITY
            for search in range(start.shape[0]):
                if start[search, window] >= 0:
                    value = by_window[start[search, window]]
                    most = value if value > most else most
            found[window] = most if most > -INFINITY else NAN
    return result


def mean(const double[::1] by_window, const int32_t[:, ::1] start):
    cdef Py_ssize_t window, search, count
    result = np.empty(start.shape[1])
    cdef double[::1] found = result
    cdef double total, value
    with nogil:
        for window in range(start.shape[1]):
            total, count = 0, 0
            for search in range(start.shape[0]):
                value = by_window[start[search, window]] if start[search, window] >= 0 else NAN
                if value == value:
                    total += value
                    count += 1
            found[window] = total / count if count else NAN
    return result
