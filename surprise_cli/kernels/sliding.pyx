"""Sums over sliding windows, in linear time and without a running total.

A running total remembers every sample it ever held, so one spike or a large offset spoils all later
windows. Here the windows are taken in groups that share one sample, the anchor. Sums run outward
from the anchor, relative to its value, so a window's result depends on its own samples alone, and a
gap (NaN) reaches only the windows that hold it.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, sqrt
from libc.stdlib cimport free, malloc


cdef inline void sum_outward(
    const double* x, Py_ssize_t length, Py_ssize_t count, bint squared, double* total
) noexcept nogil:
    """For the `count` windows from `x`, make `total[b] - total[a]` the sum over `x[a:b]`."""
    cdef Py_ssize_t i, anchor = length - 1
    cdef double step, running = 0
    total[anchor] = 0
    for i in range(anchor - 1, -1, -1):
        step = x[i] - x[anchor]
        running -= step * step if squared else step
        total[i] = running
    running = 0
    for i in range(anchor, anchor + count):
        step = x[i] - x[anchor]
        running += step * step if squared else step
        total[i + 1] = running


def moments(const double[::1] values, Py_ssize_t length):
    cdef Py_ssize_t windows = values.shape[0] - length + 1, first = 0, count, i
    means, deviations = np.empty(windows), np.empty(windows)
    cdef double[::1] mean = means, deviation = deviations
    cdef double[::1] total = np.empty(2 * length), squares = np.empty(2 * length)
    cdef double offset, variance
    with nogil:
        while first < windows:
            count = min(length, windows - first)
            sum_outward(&values[first], length, count, False, &total[0])
            sum_outward(&values[first], length, count, True, &squares[0])
            for i in range(count):
                offset = (total[i + length] - total[i]) / length
                variance = (squares[i + length] - squares[i]) / length - offset * offset
                mean[first + i] = values[first + length - 1] + offset
                deviation[first + i] = 0 if variance < 0 else sqrt(variance)
            first += count
    return means, deviations


def means(const double[::1] values, Py_ssize_t length):
    cdef Py_ssize_t windows = values.shape[0] - length + 1, first = 0, count, i
    result = np.empty(windows)
    cdef double[::1] mean = result
    cdef double anchor
    cdef double* total = <double*>malloc(2 * length * sizeof(double))
    if not total:
        raise MemoryError
    with nogil:
        while first < windows:
            count, anchor = min(length, windows - first), values[first + length - 1]
            sum_outward(&values[first], length, count, False, total)
            for i in range(count):
                mean[first + i] = anchor + (total[i + length] - total[i]) / length
            first += count
        free(total)
    return result


cdef inline double total_at(const double* total, Py_ssize_t whole, double part) noexcept nogil:
    """The sum up to a border that lies `part` of the way through a sample."""
    if part == 0:
        return total[whole]
    return total[whole] + part * (total[whole + 1] - total[whole])


def sax_letters(
    const double[::1] values,
    const double[::1] deviation,
    Py_ssize_t length,
    Py_ssize_t paa,
    const double[::1] breakpoints,
):
    cdef Py_ssize_t windows = deviation.shape[0], first = 0, count, i, segment, k
    result = np.zeros((paa, windows), dtype=np.uint8)
    cdef unsigned char[:, ::1] letters = result
    cdef double[::1] total = np.empty(2 * length), level = np.empty(length)
    cdef Py_ssize_t left, right
    cdef double left_part, right_part, excess, noise, breakpoint
    cdef unsigned char* letter
    with nogil:
        while first < windows:
            count = min(length, windows - first)
            sum_outward(&values[first], length, count, False, &total[0])
            for segment in range(paa):
                left, right = segment * length // paa, (segment + 1) * length // paa
                left_part = <double>(segment * length % paa) / paa
                right_part = <double>((segment + 1) * length % paa) / paa
                for i in range(count):
                    excess = (
                        total_at(&total[i], right, right_part)
                        - total_at(&total[i], left, left_part)
                    ) * paa - (total[i + length] - total[i])
                    # A level that is on a breakpoint but for rounding takes the upper letter.
                    noise = DBL_EPSILON * fabs(values[first + i]) + 1e-12 * deviation[first + i]
                    level[i] = (
                        (excess + noise * length) / (deviation[first + i] * length)
                        if deviation[first + i] > 0
                        else 0
                    )
                letter = &letters[segment, first]
                for k in range(breakpoints.shape[0]):
                    breakpoint = breakpoints[k]
                    for i in range(count):
                        letter[i] += level[i] >= breakpoint
            first += count
    return result


def weighted_sums(const double[::1] values, Py_ssize_t length, const double[::1] weights):
    cdef Py_ssize_t windows = values.shape[0] - length + 1, first = 0, count, i
    cdef Py_ssize_t anchor = length - 1
    result = np.empty(windows)
    cdef double[::1] sums = result
    cdef const double* x
    cdef double running
    with nogil:
        while first < windows:
            count, x, running = min(length, windows - first), &values[first], 0
            for i in range(anchor, -1, -1):
                running += (x[i] - x[anchor]) * weights[i]
                if i < count:
                    sums[first + i] = running
            running = 0
            for i in range(1, count):
                running += (x[anchor + i] - x[anchor]) * weights[anchor + i]
                sums[first + i] += running
            first += count
    return result
