"""How far each column of a row is from what the others say, by a regression that keeps learning."""

import numpy as np

from libc.math cimport fabs, isnan, sqrt
from libc.stdint cimport int64_t


def missed(
    double[:, ::1] counts,
    double[:, :, ::1] columns,
    double[:, :, ::1] products,
    double[:, :, ::1] precisions,
    const int64_t[::1] places,
    const double[:, ::1] values,
):
    cdef Py_ssize_t width = values.shape[1], row, place, i, j
    in_units, in_deviations = np.full((2, values.shape[0], width), np.nan)
    cdef double[:, ::1] off = in_units, deviations = in_deviations
    cdef double[::1] apart = np.empty(width)
    cdef double* mean
    cdef double* unit
    cdef double* precision
    cdef double left, worst
    with nogil:
        for row in range(values.shape[0]):
            place = places[row]
            mean, unit = &columns[place, 0, 0], &columns[place, 1, 0]
            if not _centered(
                &apart[0], &values[row, 0], mean, &products[place, 0, 0], width, counts[place, 0]
            ):
                continue
            worst = 0
            for i in range(width):
                precision, left = &precisions[place, i, 0], 0
                if precision[i] > 4:  # The others explain it to within half its spread.
                    for j in range(width):
                        left += precision[j] * (apart[j] / unit[j] if unit[j] else 0)
                    off[row, i] = left / precision[i] * unit[i]
                    deviations[row, i] = left / sqrt(precision[i])
                    worst = max(worst, fabs(deviations[row, i]))
            # A broken relation is not learnt, until it has gone on so long that it is the new one.
            counts[place, 1] += ((worst > 5) - counts[place, 1]) / 128
            if worst <= 5 or counts[place, 1] > 0.4:
                counts[place, 0] += 1
                _learn(&apart[0], mean, &products[place, 0, 0], width, counts[place, 0])
                if counts[place, 0] % 32 == 0 and counts[place, 0] >= 64 + 4 * width:
                    _invert(&precisions[place, 0, 0], unit, &products[place, 0, 0], width)
    return in_units, in_deviations


cdef inline bint _centered(
    double* apart, const double* values, double* mean, const double* products, Py_ssize_t width,
    double count,
) noexcept nogil:
    """Each value less its mean. False if all are missing, or one of a column that varies."""
    cdef Py_ssize_t i, present = 0
    for i in range(width):
        if isnan(values[i]) and products[i * width + i]:
            return False
        present += not isnan(values[i])
        if not isnan(values[i]) and not count:
            mean[i] = values[i]
        apart[i] = 0 if isnan(values[i]) else values[i] - mean[i]
    return present > 0


cdef inline void _learn(
    double* apart, double* mean, double* products, Py_ssize_t width, double count
) noexcept nogil:
    """Running means and covariances over 2,048 rows, in which no value is over 5 deviations off."""
    cdef double rate = 1 / min(count, 2048), most
    cdef Py_ssize_t i, j
    for i in range(width):
        most = 5 * sqrt(products[i * width + i])
        if most and count > 32:
            apart[i] = min(max(apart[i], -most), most)
        mean[i] += rate * apart[i]
    for i in range(width):
        for j in range(width):
            products[i * width + j] += rate * (
                (1 - rate) * apart[i] * apart[j] - products[i * width + j]
            )


cdef inline void _invert(
    double* inverse, double* unit, const double* products, Py_ssize_t width
) noexcept nogil:
    """The inverse of the correlations, by Gauss and Jordan. A small ridge keeps pivots positive."""
    cdef Py_ssize_t i, j, k
    cdef double pivot, factor
    for i in range(width):
        unit[i] = sqrt(products[i * width + i])
    for i in range(width):
        for j in range(width):
            factor = products[i * width + j] / unit[i] / unit[j] if unit[i] and unit[j] else 0
            inverse[i * width + j] = 1.001 if i == j else factor
    for k in range(width):
        pivot, inverse[k * width + k] = inverse[k * width + k], 1
        for j in range(width):
            inverse[k * width + j] /= pivot
        for i in range(width):
            if i != k:
                factor, inverse[i * width + k] = inverse[i * width + k], 0
                for j in range(width):
                    inverse[i * width + j] -= factor * inverse[k * width + j]
