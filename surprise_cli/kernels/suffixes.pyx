"""Queries to a suffix tree that is held as a suffix array with its common prefixes.

A word is a node of the tree, or lies on an edge. It is named by the rank of any suffix that starts
with it, and its length. The suffixes below it are those around that rank that share as much.
"""

import numpy as np

from libc.math cimport log
from libc.stdint cimport int32_t, int64_t, uint64_t


cdef extern from * nogil:
    void prefetch "__builtin_prefetch"(const void*)
    int leading_zeros "__builtin_clzll"(uint64_t)


cdef enum:
    FAN = 16
    AHEAD = 12  # how many queries early their memory is asked for


# Logarithms are summed as whole numbers, so that a word gets the same sum wherever it stands.
cdef double UNIT = 2.0 ** 33
LOG_UNIT = UNIT


cdef class Index:
    cdef const int32_t[::1] text, room, order, rank
    # Level 0 is the lcp array, and each further one the minima of FAN entries of the one below.
    cdef const int32_t* levels[9]
    cdef list memory
    cdef Py_ssize_t size

    def __init__(self, tree):
        self.text, self.room, self.order, self.rank = tree.codes, tree.room, tree.order, tree.rank
        self.size, self.memory = len(tree.codes), []
        cdef const int32_t[::1] level
        minima = tree.lcp
        for height in range(9):
            level = minima = np.pad(minima, (0, FAN - len(minima) % FAN))
            self.memory.append(minima)
            self.levels[height] = &level[0]
            minima = np.minimum.reduceat(minima, np.arange(0, len(minima), FAN))

    cdef inline Py_ssize_t first(self, Py_ssize_t at, int32_t length) noexcept nogil:
        """The first rank of the word. The lcp array starts with 0, which ends the search."""
        cdef int height = 0
        while self.levels[height][at] >= length:
            if at % FAN:
                at -= 1
            else:
                at, height = at // FAN - 1, height + 1
        while height:
            at, height = at * FAN + FAN - 1, height - 1
            while self.levels[height][at] >= length:
                at -= 1
        return at

    cdef inline Py_ssize_t beyond(self, Py_ssize_t at, int32_t length) noexcept nogil:
        """The first rank after the word's. Each level is padded with 0, which ends the search."""
        cdef int height = 0
        at += 1
        while self.levels[height][at] >= length:
            at += 1
            if at % FAN == 0:
                at, height = at // FAN, height + 1
        while height:
            at, height = at * FAN, height - 1
            while self.levels[height][at] >= length:
                at += 1
        return at

    cdef inline int32_t count(self, Py_ssize_t at, int32_t length) noexcept nogil:
        return self.beyond(at, length) - self.first(at, length)

    cdef inline int64_t log_count(self, Py_ssize_t at, int32_t length) noexcept nogil:
        cdef int32_t count = self.count(at, length)
        return <int64_t>(log(count) * UNIT + 0.5) if count > 1 else 0

    cdef inline int32_t symbol(self, Py_ssize_t at, int32_t depth) noexcept nogil:
        cdef Py_ssize_t place = self.order[at]
        return self.text[place + depth] if depth < self.room[place] else -1

    cdef inline Py_ssize_t child(self, Py_ssize_t at, int32_t depth, int32_t symbol) noexcept nogil:
        """A rank of the word with `symbol` added, or -1."""
        cdef Py_ssize_t low = self.first(at, depth), high = self.beyond(at, depth), middle
        while high - low > 1:
            middle = (low + high) // 2
            if self.symbol(middle, depth) <= symbol:
                low = middle
            else:
                high = middle
        return low if self.symbol(low, depth) == symbol else -1

    def counts(self, const int32_t[::1] at, const int32_t[::1] length):
        result = np.empty(at.shape[0], dtype=np.int32)
        cdef int32_t[::1] counts = result
        cdef Py_ssize_t i
        with nogil:
            for i in range(at.shape[0]):
                if i + AHEAD < at.shape[0]:
                    prefetch(self.levels[0] + at[i + AHEAD])
                counts[i] = self.count(at[i], length[i]) if length[i] > 0 else 0
        return result

    def deepen(
        self,
        const int32_t[::1] other,
        const int32_t[::1] limit,
        int32_t known,
        int32_t[::1] at,
        int32_t[::1] matched,
    ):
        cdef Py_ssize_t i, here = 0, further
        cdef int32_t depth = 0
        with nogil:
            for i in range(at.shape[0]):
                if matched[i] < known or matched[i] >= limit[i]:
                    depth = 0
                    continue
                if depth > known:  # the suffix link
                    here, depth = self.rank[min(self.order[here] + 1, self.size - 1)], depth - 1
                else:
                    here, depth = at[i], known
                while depth < limit[i]:
                    if self.symbol(here, depth) != other[i + depth]:
                        further = self.child(here, depth, other[i + depth])
                        if further < 0:
                            break
                        here = further
                    depth += 1
                at[i], matched[i] = here, depth

    def back_off(
        self, const int32_t[::1] at, const int32_t[::1] matched, const int32_t[::1] length
    ):
        pieces, log_counts = np.zeros(len(length), np.int32), np.zeros(len(length), np.int64)
        cdef int32_t[::1] piece = pieces
        cdef int64_t[::1] log_count = log_counts
        # `lowest` is a queue of places with rising `matched`, among those whose match breaks off
        # before the word ends. `steps[j]` is the log chance of the last token of the piece at j,
        # and `total` is the sum of `steps[i + 1 : summed]`.
        cdef int32_t[::1] lowest = np.empty(at.shape[0] + 1, dtype=np.int32)
        cdef int64_t[::1] steps = np.empty(at.shape[0] + 1, dtype=np.int64)
        cdef Py_ssize_t i, end, head = 0, tail = 0, queued = 0, summed = 0, dropped = 0
        cdef int32_t size = 0
        cdef int64_t total = 0
        with nogil:
            for i in range(length.shape[0]):
                if i + 2 * AHEAD < at.shape[0] and matched[i + AHEAD] < length[i]:
                    prefetch(self.levels[0] + at[i + 2 * AHEAD])
                if matched[i] >= length[i]:
                    continue
                end, queued = i + length[i], max(queued, i)
                while queued < end and queued + matched[queued] < end:
                    while tail > head and matched[lowest[tail - 1]] >= matched[queued]:
                        tail -= 1
                    lowest[tail], tail, queued = queued, tail + 1, queued + 1
                while head < tail and lowest[head] < i:
                    head += 1
                piece[i] = matched[lowest[head]] if head < tail else 0
                if piece[i] < 3:
                    continue
                if piece[i] != size or summed <= i:
                    size, total, summed, dropped = piece[i], 0, i + 1, i + 1
                while dropped <= i:
                    total, dropped = total - steps[dropped], dropped + 1
                while summed <= end - size:
                    steps[summed] = (
                        self.log_count(at[summed], size) - self.log_count(at[summed], size - 1)
                    )
                    total, summed = total + steps[summed], summed + 1
                log_count[i] = self.log_count(at[i], size) + total
        return pieces, log_counts


def common_prefixes(
    const int32_t[::1] codes,
    const int32_t[::1] room,
    const int32_t[::1] order,
    const int32_t[::1] before,
):
    # In the order of the text, each is at most one less than the last (Karkkainen et al. 2009).
    by_token = np.empty(codes.shape[0], dtype=np.int32)
    cdef int32_t[::1] shared = by_token
    cdef Py_ssize_t i, other, size = codes.shape[0]
    cdef int32_t depth = 0, most
    cdef bint has_gaps = room[0] < size
    with nogil:
        for i in range(size):
            shared[order[i]] = before[i]
        for i in range(size):
            if i + AHEAD < size:
                prefetch(&codes[0] + shared[i + AHEAD] + depth)
            other, depth = shared[i], max(depth - 1, 0)
            most = 0 if other < 0 else min(room[i], room[other] if has_gaps else size - other)
            depth = min(depth, most)
            while depth < most and codes[i + depth] == codes[other + depth]:
                depth += 1
            shared[i] = depth
    return by_token.take(order)


def prefixes(
    const int32_t[::1] codes,
    const int32_t[::1] room,
    const int32_t[::1] rank,
    int bits,
    uint64_t pad,
):
    result = np.empty(codes.shape[0], dtype=np.uint64)
    cdef uint64_t[::1] keys = result
    cdef uint64_t key = 0
    cdef Py_ssize_t i
    with nogil:
        for i in range(codes.shape[0] - 1, -1, -1):
            if room[i] == 1:
                key = pad
            key = key >> bits | <uint64_t>(codes[i] + 1) << (64 - bits)
            keys[rank[i]] = key
    return result


def merge(const uint64_t[::1] keys, const uint64_t[::1] queries, int bits, int32_t[:, ::1] found):
    cdef Py_ssize_t i, at = 0, step, last = keys.shape[0] - 1
    cdef uint64_t query, below, above
    with nogil:
        for i in range(queries.shape[0]):
            # Gallop to the last key that is no greater, which is seldom far from the one before.
            query, step = queries[i], 1
            while at > 0 and keys[at] > query:
                at, step = max(at - step, 0), 2 * step
            while at + step <= last and keys[at + step] <= query:
                at, step = at + step, 2 * step
            while step > 1:
                step //= 2
                if at + step <= last and keys[at + step] <= query:
                    at += step
            below, above = keys[at] ^ query, keys[min(at + 1, last)] ^ query
            found[i, 0] = at + (above < below)
            found[i, 1] = (leading_zeros(min(below, above)) if below else 64) // bits


def best_ancestors(const int32_t[::1] lcp, const double[::1] score):
    cdef Py_ssize_t size = lcp.shape[0], step, at, height
    result = np.zeros(size, dtype=np.int32)
    cdef int32_t[::1] best = result
    cdef int32_t[:, ::1] path = np.zeros((size + 1, 2), dtype=np.int32)  # depth, and best so far
    cdef int32_t node
    cdef bint backward
    with nogil:
        for backward in range(2):
            height = 0
            for step in range(1, size):
                at = size - step if backward else step
                while height and path[height, 0] >= lcp[at]:
                    height -= 1
                node = path[height, 1]
                if lcp[at]:
                    node = at if score[at] > score[node] else node
                    height += 1
                    path[height, 0], path[height, 1] = lcp[at], node
                at -= backward
                if score[node] > score[best[at]] or (
                    score[node] == score[best[at]] and lcp[node] < lcp[best[at]]
                ):
                    best[at] = node
    return result
