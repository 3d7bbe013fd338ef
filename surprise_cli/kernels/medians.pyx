"""Medians of windows that move. Each window is kept sorted, and changes by one value at a time."""

import numpy as np

from libc.math cimport NAN, fabs
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memmove


cdef inline Py_ssize_t rank_of(const double* window, Py_ssize_t size, double value) noexcept nogil:
    """How many values of a sorted window are below `value`."""
    cdef Py_ssize_t low = 0, half
    if not size:
        return 0
    while size > 1:
        half = size // 2
        low += half * (window[low + half - 1] < value)
        size -= half
    return low + (window[low] < value)


cdef inline void insert(double* window, Py_ssize_t size, double value) noexcept nogil:
    cdef Py_ssize_t at = rank_of(window, size, value)
    memmove(window + at + 1, window + at, (size - at) * sizeof(double))
    window[at] = value


cdef inline void replace(double* window, Py_ssize_t size, double old, double new) noexcept nogil:
    cdef Py_ssize_t leaves = rank_of(window, size, old), enters = rank_of(window, size, new)
    if enters > leaves:
        memmove(window + leaves, window + leaves + 1, (enters - leaves - 1) * sizeof(double))
        window[enters - 1] = new
    else:
        memmove(window + enters + 1, window + enters, (leaves - enters) * sizeof(double))
        window[enters] = new


def sliding(const double[::1] values, Py_ssize_t width):
    result = np.empty(values.shape[0] - width + 1)
    cdef double[::1] median = result, window = np.empty(width)
    cdef Py_ssize_t i
    with nogil:
        for i in range(width):
            insert(&window[0], i, values[i])
        for i in range(median.shape[0]):
            if i:
                replace(&window[0], width, values[i - 1], values[i + width - 1])
            median[i] = (window[(width - 1) // 2] + window[width // 2]) / 2
    return result


cdef inline double middle_nearer_zero(const double* window, Py_ssize_t size) noexcept nogil:
    cdef double lower = window[(size - 1) // 2], upper = window[size // 2]
    return lower if fabs(lower) < fabs(upper) else upper


cdef inline double median_without(
    const double* window, Py_ssize_t size, Py_ssize_t absent
) noexcept nogil:
    """The median of a sorted window less its value of rank `absent`, if that is below `size`."""
    size -= absent < size
    if not size:
        return NAN
    cdef Py_ssize_t lower = (size - 1) // 2, upper = size // 2
    return (window[lower + (lower >= absent)] + window[upper + (upper >= absent)]) / 2


def of_peers(
    const double[::1] values,
    const uint8_t[::1] trusted,
    const int64_t[::1] order,
    const int64_t[::1] borders,
    Py_ssize_t width,
    bint with_itself,
):
    result = np.full(values.shape[0], np.nan)
    cdef double[::1] median = result, window = np.empty(width), peers = np.empty(values.shape[0])
    cdef Py_ssize_t group, i, at, count, size, first, passed, absent
    with nogil:
        for group in range(borders.shape[0] - 1):
            count = first = passed = 0
            for i in range(borders[group], borders[group + 1]):
                peers[count] = values[order[i]]
                count += trusted[order[i]]
            size = min(width, count)
            for i in range(size):
                insert(&window[0], i, peers[i])
            for i in range(borders[group], borders[group + 1] if size else 0):
                at = order[i]
                if passed - first > size // 2 and first + size < count:
                    replace(&window[0], size, peers[first], peers[first + size])
                    first += 1
                if with_itself:
                    median[at] = middle_nearer_zero(&window[0], size)
                else:
                    absent = rank_of(&window[0], size, values[at]) if trusted[at] else size
                    median[at] = median_without(&window[0], size, absent)
                passed += trusted[at]
    return result
