"""The greedy step from scores to findings that do not overlap."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t
from libc.stdlib cimport free, malloc
from libc.string cimport memchr, memset


def hills(const double[::1] score, const int64_t[::1] summits, Py_ssize_t top):
    found = np.empty((3, min(top, summits.shape[0])), dtype=np.int64)
    cdef int64_t[:, ::1] hill = found
    cdef uint8_t[::1] claimed = np.zeros(score.shape[0], dtype=np.uint8)
    cdef Py_ssize_t i, at, start, end, count = 0, size = score.shape[0]
    cdef double half
    with nogil:
        for i in range(summits.shape[0]):
            if count == top:
                break
            if claimed[summits[i]]:
                continue
            start, end, half = summits[i], summits[i] + 1, score[summits[i]] / 2
            while start > 0 and score[start - 1] > half and not claimed[start - 1]:
                start -= 1
            while end < size and score[end] > half and not claimed[end]:
                end += 1
            for at in range(start, end):
                claimed[at] = True
            if start > 0 and score[start - 1] > half or end < size and score[end] > half:
                continue  # the shoulder of a higher hill
            hill[0, count], hill[1, count], hill[2, count] = summits[i], start, end
            count += 1
    return tuple(found[:, :count])


def apart(const int64_t[::1] start, const int64_t[::1] end, Py_ssize_t size, Py_ssize_t top):
    found = np.empty(min(top, start.shape[0]), dtype=np.int64)
    cdef int64_t[::1] kept = found
    cdef uint8_t[::1] claimed = np.zeros(size, dtype=np.uint8)
    cdef Py_ssize_t i, count = 0
    with nogil:
        for i in range(start.shape[0]):
            if count == top:
                break
            if not (claimed[end[i] - 1] or memchr(&claimed[start[i]], True, end[i] - start[i])):
                memset(&claimed[start[i]], True, end[i] - start[i])
                kept[count] = i
                count += 1
    return found[:count]


cdef struct Peak:
    Py_ssize_t summit, start, end
    double height


cdef Py_ssize_t separate(
    const double* curve,
    Py_ssize_t first,
    Py_ssize_t last,
    Py_ssize_t radius,
    double base,
    Py_ssize_t count,
    Peak* found,
    Peak* block,
) noexcept nogil:
    """Put up to `count` peaks of `first..last` in `found`, highest first, and count them.

    The candidates are the highest values of blocks of `radius`, for which `block` has room.
    """
    cdef Py_ssize_t blocks = (last - first + radius - 1) // radius, rank, i, at, start, end
    cdef Peak best
    cdef double half
    for i in range(blocks):
        best.summit, best.height = first, -INFINITY
        for at in range(first + i * radius, min(last, first + (i + 1) * radius)):
            if curve[at] > best.height:
                best.summit, best.height = at, curve[at]
        block[i] = best
    for rank in range(count):
        best.height = base
        for i in range(blocks):
            if block[i].height > best.height:
                best.summit, best.height = block[i].summit, block[i].height
        if best.height == base:
            return rank
        start, end, half = best.summit, best.summit + 1, (best.height + base) / 2
        while start > first and curve[start - 1] > half:
            start -= 1
        while end < last and curve[end] > half:
            end += 1
        found[rank] = Peak(best.summit, start, end, best.height)
        start, end = min(start, best.summit - 2 * radius), max(end, best.summit + 2 * radius + 1)
        for i in range(max(0, start - first) // radius, min(blocks, (end - first) // radius + 1)):
            if start <= block[i].summit < end:
                block[i].height = -INFINITY
    return count


cdef void sort_by_height(Peak* peak, Py_ssize_t count) noexcept nogil:
    """A stable insertion sort, highest first."""
    cdef Py_ssize_t i, at
    for i in range(1, count):
        at = i
        while at > 0 and peak[at - 1].height < peak[at].height:
            peak[at - 1], peak[at] = peak[at], peak[at - 1]
            at -= 1


def highest(curve, Py_ssize_t border, Py_ssize_t radius, Py_ssize_t count, double base):
    cdef const double[::1] values = curve.values
    cdef Py_ssize_t size = values.shape[0], room = 2 * (count + 1), before, total
    cdef double floor = base
    cdef Peak* peak = <Peak*>malloc((room + size // radius + 1) * sizeof(Peak))
    if not peak:
        raise MemoryError
    with nogil:
        before = separate(&values[0], 0, border, radius, base, count + 1, peak, peak + room)
        total = before + separate(
            &values[0], border, size, radius, base, count + 1, peak + before, peak + room
        )
        if before > count:
            floor = peak[before - 1].height
        if total - before > count:
            floor = max(floor, peak[total - 1].height)
        sort_by_height(peak, total)
        while total and peak[total - 1].height <= floor:
            total -= 1
    try:
        return *in_samples(peak, total, curve.span, curve.stride, curve.needs_all), floor
    finally:
        free(peak)


cdef tuple in_samples(
    const Peak* peak, Py_ssize_t count, Py_ssize_t span, Py_ssize_t stride, bint needs_all
):
    heights, positions = np.empty(count), np.empty((count, 3), dtype=np.int64)
    cdef double[::1] height = heights
    cdef int64_t[:, ::1] position = positions
    cdef Py_ssize_t i, middle = span // 2
    for i in range(count):
        height[i] = peak[i].height
        position[i, 0] = peak[i].summit * stride + middle
        position[i, 1] = peak[i].start * stride + (0 if needs_all else middle)
        position[i, 2] = peak[i].end * stride + (span - stride if needs_all else middle)
    return heights, positions
