"""The candidates that are farthest from their nearest match, exactly, by best-first search.

Any match of a candidate bounds its score from above. Only the candidate with the highest bound
looks for a better match, and only until another's bound is higher. One that has looked everywhere
and still leads is the next finding.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport llabs
from libc.string cimport memchr, memset


cdef extern from "distance.h" nogil:
    enum: LANES
    ctypedef struct Metric:
        double floor
        int raw
    ctypedef struct Outline:
        pass
    double distance(const double*, const double*, Py_ssize_t, Metric)
    void outline(const double*, Py_ssize_t, Metric, Outline*)
    void lower_bounds(const Outline*, const double*, Py_ssize_t, Metric, double*, double*)


cdef enum:
    SETTLED = -1
    BLOCK = 1024  # places that a candidate looks at before it may be interrupted
    RECENT = 16


cdef class Search:
    cdef const double[::1] values, others
    cdef const int64_t[::1] start, end
    cdef const uint8_t[::1] allowed
    cdef Metric metric
    cdef bint by_length, own, restricted
    cdef Py_ssize_t kth, waiting

    # Each candidate's best `kth` matches, nearest first. They lie so far apart that no third match
    # overlaps two of them, and thus the last one bounds the distance to the kth nearest.
    cdef double[:, ::1] distances
    cdef int32_t[:, ::1] neighbors
    cdef int32_t[::1] blocks_seen, heap
    cdef double[::1] keys, room, bounds
    cdef uint8_t[::1] taken
    cdef Outline query
    # The lags of the last matches that took long to find. A long repeat has many at one lag.
    cdef int64_t recent[RECENT]
    cdef Py_ssize_t remembered

    cdef readonly list found
    cdef readonly int64_t calls, bounded
    cdef int64_t effort

    def __init__(self, values, others, candidates, allowed, kth, floor, raw, by_length):
        self.values, self.own = values, others is None
        self.others = values if self.own else others
        self.start, self.end = candidates.start, candidates.end
        self.restricted = allowed is not None
        self.allowed = allowed
        self.metric, self.kth, self.by_length = Metric(floor, raw), kth, by_length
        count, longest = len(candidates), candidates.length.max(initial=0)
        self.distances = np.full((count, kth), np.inf)
        self.neighbors = np.full((count, kth), -1, dtype=np.int32)
        self.blocks_seen = np.zeros(count, dtype=np.int32)
        self.heap, self.keys = np.arange(count, dtype=np.int32), np.empty(count)
        self.room, self.bounds = np.zeros(6 * (longest + LANES)), np.zeros(longest + LANES)
        self.taken = np.zeros(len(values), dtype=np.uint8)
        self.waiting, self.found = count, []

    # Matches

    cdef inline double bound(self, Py_ssize_t c) noexcept nogil:
        return self.distances[c, self.kth - 1]

    cdef inline double score(self, Py_ssize_t c) noexcept nogil:
        return self.bound(c) / (self.end[c] - self.start[c]) if self.by_length else self.bound(c)

    cdef inline bint may_match(self, Py_ssize_t c, int64_t place) noexcept nogil:
        cdef int64_t length = self.end[c] - self.start[c]
        return (
            0 <= place <= self.others.shape[0] - length
            and not (self.own and llabs(place - self.start[c]) < length)
            and not (self.restricted and not self.allowed[place])
        )

    cdef inline double measure(self, Py_ssize_t c, int64_t place) noexcept nogil:
        cdef int64_t length = self.end[c] - self.start[c]
        self.calls += 1
        self.effort += 60 + length // 4
        return distance(&self.values[self.start[c]], &self.others[place], length, self.metric)

    cdef bint offer(self, Py_ssize_t c, int64_t place) noexcept nogil:
        """Keep `place` among the candidate's matches if it improves on them."""
        cdef double* distances = &self.distances[c, 0]
        cdef int32_t* neighbors = &self.neighbors[c, 0]
        cdef Py_ssize_t i, rival = -1, reach = 2 * (self.end[c] - self.start[c]) - 1
        if self.blocks_seen[c] == SETTLED or not self.may_match(c, place):
            return False
        for i in range(self.kth):
            if neighbors[i] >= 0 and llabs(neighbors[i] - place) < reach:
                if rival >= 0 or neighbors[i] == place:
                    return False
                rival = i
        i = rival if rival >= 0 else self.kth - 1
        cdef double apart = self.measure(c, place)
        if not (apart < distances[i] or apart == distances[i] and place < neighbors[i]):
            return False
        while i > 0 and distances[i - 1] > apart:
            distances[i], neighbors[i] = distances[i - 1], neighbors[i - 1]
            i -= 1
        distances[i], neighbors[i] = apart, place
        return True

    cdef void pass_on(self, Py_ssize_t c, int64_t lag) noexcept nogil:
        """What lies beside a candidate tends to match what lies beside its match."""
        cdef Py_ssize_t other = c + 1
        while other < self.start.shape[0] and self.offer(other, self.start[other] + lag):
            other += 1
        other = c - 1
        while other >= 0 and self.offer(other, self.start[other] + lag):
            other -= 1

    # Looking

    cdef inline double bound_group(self, Py_ssize_t c, int64_t first, int64_t count) noexcept nogil:
        """Fill `bounds` for a group of places. Returns the most that a contender's can be."""
        lower_bounds(
            &self.query, &self.others[first], count, self.metric, &self.room[0], &self.bounds[0]
        )
        self.bounded += count
        self.effort += 12 * count + 100
        return self.contending(c)

    cdef inline double contending(self, Py_ssize_t c) noexcept nogil:
        return self.bound(c) * self.bound(c) * (1 + 1e-6)

    cdef void look(self, Py_ssize_t c, double rival) noexcept nogil:
        """Try further blocks of places, the closest in time first, until `rival` is higher."""
        cdef int64_t length = self.end[c] - self.start[c]
        cdef int64_t places = self.others.shape[0] - length + 1
        cdef int64_t size = (BLOCK + length - 1) // length * length
        cdef int64_t blocks = (places + size - 1) // size if places > 0 else 0
        cdef int64_t seen, first, last, count, i, better = -1
        cdef double most
        for i in range(min(self.remembered, <Py_ssize_t>RECENT)):
            if self.offer(c, self.start[c] + self.recent[i]):
                better = self.start[c] + self.recent[i]
        cdef int64_t seen_before = self.blocks_seen[c]
        outline(&self.values[self.start[c]], length, self.metric, &self.query)
        self.effort += 200 + 4 * length
        while self.blocks_seen[c] < blocks and self.score(c) >= rival and self.score(c) > 0:
            seen = self.blocks_seen[c]
            self.blocks_seen[c] += 1
            first = self.start[c] // size + blocks + ((seen + 1) // 2 if seen & 1 else -seen // 2)
            first = first % blocks * size
            last = min(first + size, places)
            while first < last:
                count = min(length, last - first)
                most = self.bound_group(c, first, count)
                for i in range(count):
                    if self.bounds[i] <= most and self.offer(c, first + i):
                        most, better = self.contending(c), first + i
                first += count
        if better >= 0:
            if self.blocks_seen[c] - seen_before > RECENT:
                self.recent[self.remembered % RECENT] = better - self.start[c]
                self.remembered += 1
            self.pass_on(c, better - self.start[c])
        elif self.blocks_seen[c] == blocks:
            if self.kth > 1:
                self.settle(c, length, places)
            self.blocks_seen[c] = SETTLED

    cdef void settle(self, Py_ssize_t c, int64_t length, int64_t places) noexcept nogil:
        """Find the nearest match, then the nearest that does not overlap it, and so on."""
        cdef int64_t k, earlier, first, count, place, neighbor
        cdef double apart, least, limit = self.contending(c)
        for k in range(self.kth):
            least, neighbor, first = INFINITY, -1, 0
            while first < places:
                count = min(length, places - first)
                self.bound_group(c, first, count)
                for place in range(first, first + count):
                    if not self.bounds[place - first] <= min(limit, least * least * (1 + 1e-6)):
                        continue
                    for earlier in range(k):
                        if llabs(self.neighbors[c, earlier] - place) < length:
                            break
                    else:
                        apart = self.measure(c, place) if self.may_match(c, place) else INFINITY
                        if apart < least:
                            least, neighbor = apart, place
                first += count
            self.distances[c, k], self.neighbors[c, k] = least, neighbor

    # The heap. A key is a candidate's score when it was last looked at, and so no less than now.

    cdef inline bint leads(self, Py_ssize_t a, Py_ssize_t b) noexcept nogil:
        return self.keys[a] > self.keys[b] or (
            self.keys[a] == self.keys[b] and self.heap[a] < self.heap[b]
        )

    cdef void sink(self, Py_ssize_t at) noexcept nogil:
        cdef Py_ssize_t child = 2 * at + 1
        while child < self.waiting:
            child += child + 1 < self.waiting and self.leads(child + 1, child)
            if not self.leads(child, at):
                break
            self.keys[at], self.keys[child] = self.keys[child], self.keys[at]
            self.heap[at], self.heap[child] = self.heap[child], self.heap[at]
            at, child = child, 2 * child + 1

    cdef void refresh_keys(self) noexcept nogil:
        cdef Py_ssize_t at
        for at in range(self.waiting - 1, -1, -1):
            self.keys[at] = self.score(self.heap[at])
            self.sink(at)

    cdef void drop_leader(self) noexcept nogil:
        self.waiting -= 1
        self.keys[0], self.heap[0] = self.keys[self.waiting], self.heap[self.waiting]
        self.sink(0)

    cdef inline double runner_up(self) noexcept nogil:
        cdef Py_ssize_t second = 1 + (self.waiting > 2 and self.leads(2, 1))
        return min(self.keys[second], 1e300) if second < self.waiting else 0

    # What Python calls

    def suggest(self, const int32_t[::1] places):
        cdef Py_ssize_t c
        with nogil:
            for c in range(places.shape[0]):
                self.offer(c, places[c])

    def upper_bounds(self):
        return np.asarray(self.distances)[:, self.kth - 1]

    def run(self, Py_ssize_t top, double least, int64_t effort):
        cdef Py_ssize_t c, length, count = len(self.found)
        self.effort = 0
        with nogil:
            self.refresh_keys()
            while self.waiting and count < top and self.keys[0] >= least and self.keys[0] > 0:
                if self.effort > effort:
                    with gil:
                        return False
                c = self.heap[0]
                length = self.end[c] - self.start[c]
                if count and memchr(&self.taken[self.start[c]], True, length):
                    self.drop_leader()
                elif self.score(c) < self.keys[0]:
                    self.keys[0] = self.score(c)
                    self.sink(0)
                elif self.blocks_seen[c] != SETTLED:
                    self.look(c, max(least, self.runner_up()))
                else:
                    self.drop_leader()
                    if self.bound(c) < INFINITY:
                        memset(&self.taken[self.start[c]], True, length)
                        count += 1
                        with gil:
                            self.found.append((c, self.bound(c), self.neighbors[c, self.kth - 1]))
        return True
