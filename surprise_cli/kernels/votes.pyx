"""The loops of `detect`'s vote: the evidence of each peak, and the votes for each sample."""

import numpy as np

from libc.math cimport INFINITY, log, pow, sqrt
from libc.stdint cimport int64_t


def evidence(
    const double[::1] height,
    const int64_t[::1] place,
    const int64_t[::1] sizes,
    const double[::1] floor,
    *,
    Py_ssize_t known,
    double fade,
    Py_ssize_t reference_ranks,
    double group_cost,
    Py_ssize_t largest_group,
):
    result = np.empty(height.shape[0])
    cdef double[::1] found = result
    cdef Py_ssize_t curve, rank, above_reference, first = 0
    cdef double lower, level, step, alone, in_group
    with nogil:
        for curve in range(sizes.shape[0]):
            above_reference = 0
            while above_reference < sizes[curve] and place[first + above_reference] >= known:
                above_reference += 1
            lower, alone, in_group = log(floor[curve]), 0, -INFINITY
            for rank in range(sizes[curve] - 1, -1, -1):
                level = log(height[first + rank])
                step, lower = level - lower, level
                if rank < above_reference:
                    alone += step * pow(fade, rank)
                    in_group = max(in_group, step - group_cost * sqrt(min(rank, largest_group)))
                else:
                    alone += step * pow(fade, rank + reference_ranks)
                found[first + rank] = max(alone, in_group) if place[first + rank] >= known else 0
            first += sizes[curve]
    return result


def by_sample(
    const int64_t[::1] place, const double[::1] reach, const double[::1] weight, Py_ssize_t samples
):
    result = np.zeros(samples)
    cdef double[::1] total = result
    cdef Py_ssize_t peak, at, start, end
    cdef double apart
    with nogil:
        for peak in range(place.shape[0]):
            start = max(0, place[peak] - <Py_ssize_t>reach[peak])
            end = min(samples, place[peak] + <Py_ssize_t>reach[peak] + 1)
            for at in range(start, end):
                apart = (at - place[peak]) / reach[peak]
                total[at] += weight[peak] * (1 - apart * apart)
    return result
