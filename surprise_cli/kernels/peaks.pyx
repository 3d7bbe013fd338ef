"""The greedy step from scores to findings that do not overlap."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t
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


def separate(const double[::1] curve, Py_ssize_t reach, Py_ssize_t count, double base):
    cdef Py_ssize_t size = curve.shape[0], blocks = (size + reach - 1) // reach
    cdef Py_ssize_t block, at, best, start, end, found = 0
    result = np.empty((3, count), dtype=np.int64)
    cdef int64_t[:, ::1] peak = result
    cdef int64_t[::1] summit = np.empty(blocks, dtype=np.int64)
    cdef double[::1] height = np.full(blocks, -INFINITY)
    cdef double half
    with nogil:
        for block in range(blocks):
            for at in range(block * reach, min(size, (block + 1) * reach)):
                if curve[at] > height[block]:
                    summit[block], height[block] = at, curve[at]
        while found < count:
            best = 0
            for block in range(blocks):
                best = block if height[block] > height[best] else best
            if not blocks or height[best] <= base:
                break
            start, end, half = summit[best], summit[best] + 1, (height[best] + base) / 2
            while start > 0 and curve[start - 1] > half:
                start -= 1
            while end < size and curve[end] > half:
                end += 1
            peak[0, found], peak[1, found], peak[2, found] = summit[best], start, end
            found += 1
            start = min(start, summit[best] - 2 * reach)
            end = max(end, summit[best] + 2 * reach + 1)
            for block in range(max(0, start) // reach, min(blocks, end // reach + 1)):
                if start <= summit[block] < end:
                    height[block] = -INFINITY
    return tuple(result[:, :found])
