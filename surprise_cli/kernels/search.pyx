"""The candidates that are farthest from their nearest match, exactly, by best-first search.

Any match of a candidate bounds its score from above. Only the candidate with the highest bound
looks for a better match, and only until another's bound is higher. One that has looked everywhere
and still leads is the next finding.
"""

import numpy as np

from surprise_cli.kernels.diagonals import MARGIN

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport llabs
from libc.string cimport memchr, memset

from surprise_cli.kernels.spectra cimport PIECES, Spectra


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


cdef extern from "hints.h" nogil:
    enum: LONGEST_REACH
    ctypedef struct Terms:
        const float* change
        const float* excess
        const float* scale
        const float* energy
        Py_ssize_t count
    ctypedef struct Hints:
        Terms rows, columns
        bint mirrored
        float* to_beat
        int32_t* place
    void walk(const Hints*, Py_ssize_t, Py_ssize_t, float, int)


cdef enum:
    SETTLED = -1
    BLOCK = 1024  # places that a candidate looks at before it may be interrupted
    RECENT = 16
    DISTANCES_A_BOUND = 8  # one distance costs about as much as this many bounds from outlines
    # Groups within this many places are tried in an order of the candidate's own, since those that
    # the candidates beside it have tried have given their hints already.
    SHUFFLED = 1 << 18
    # Work with spectra finds far more than the diagonal scan does, so it counts for this much less
    # against the effort that `run` may spend. Tuned on white noise.
    SPECTRA_DISCOUNT = 50
    CYCLES_BETWEEN_SIGNALS = 1 << 27


# Below the figure that diagonals.py gives a gap.
cdef float NO_MATCH = 1e29


cdef inline double squared_with_margin(double apart) noexcept nogil:
    """The most that a lower bound can be, rounding included, at a place that is this far apart."""
    return apart * apart * (1 + 1e-6)


cdef Terms terms_of(track):
    cdef const float[:, :] terms = track.terms
    cdef Py_ssize_t at = MARGIN
    return Terms(&terms[0, at], &terms[1, at], &terms[2, at], &terms[3, at], len(track))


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
    # With spectra, a block is one of their groups. Outlines then serve only where those fail.
    cdef Spectra spectra
    cdef bint has_spectra
    cdef Hints hints
    cdef object hint_arrays
    cdef double hint_scale  # from a squared distance to the figure that hints go by
    cdef int reach
    cdef Py_ssize_t outlined  # the candidate whose outline is in `query`
    cdef int64_t better  # the place of the latest improvement, or -1
    # The lags of the last matches that took long to find. A long repeat has many at one lag.
    cdef int64_t recent[RECENT]
    cdef Py_ssize_t remembered

    cdef readonly list found
    cdef readonly int64_t calls, bounded
    cdef int64_t effort, outline_effort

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
        self.waiting, self.found, self.outlined = count, [], -1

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
        if self.has_spectra:
            self.raise_bar(c)
        return True

    cdef void pass_on(self, Py_ssize_t c, int64_t lag) noexcept nogil:
        """What lies beside a candidate tends to match what lies beside its match."""
        cdef Py_ssize_t other = c + 1
        while other < self.start.shape[0] and self.offer(other, self.start[other] + lag):
            other += 1
        other = c - 1
        while other >= 0 and self.offer(other, self.start[other] + lag):
            other -= 1

    # Hints

    cdef inline void raise_bar(self, Py_ssize_t c) noexcept nogil:
        """Take no further hints for a candidate that are worse than its matches."""
        cdef float* to_beat = &self.hints.to_beat[self.start[c]]
        to_beat[0] = min(to_beat[0], self.bound(c) * self.bound(c) * self.hint_scale)

    cdef inline bint has_hint(self, Py_ssize_t c) noexcept nogil:
        return self.has_spectra and self.hints.place[self.start[c]] >= 0

    cdef void take_hint(self, Py_ssize_t c) noexcept nogil:
        cdef int64_t window = self.start[c]
        self.offer(c, self.hints.place[window])
        self.hints.place[window], self.hints.to_beat[window] = -1, NO_MATCH
        self.raise_bar(c)

    cdef void leave_hints(self, Py_ssize_t c, Py_ssize_t group) noexcept nogil:
        """Walk from the best place in each piece of the group that was bounded last."""
        cdef int64_t piece, place
        cdef double squared
        for piece in range(PIECES):
            place = (group * PIECES + piece) * self.spectra.step + self.spectra.where[piece]
            squared = self.spectra.least[piece] * self.spectra.unit[piece]
            if -INFINITY < squared < INFINITY and self.may_match(c, place):
                walk(&self.hints, self.start[c], place, squared * self.hint_scale, self.reach)
                self.effort += 100 + 6 * self.reach

    # Looking

    cdef inline double bound_group(self, Py_ssize_t c, int64_t first, int64_t count) noexcept nogil:
        """Fill `bounds` for a group of places. Returns the most that a contender's can be."""
        cdef int64_t length = self.end[c] - self.start[c]
        if self.outlined != c:
            outline(&self.values[self.start[c]], length, self.metric, &self.query)
            self.outlined = c
            self.effort += 200 + 4 * length
        lower_bounds(
            &self.query, &self.others[first], count, self.metric, &self.room[0], &self.bounds[0]
        )
        self.bounded += count
        self.effort += 12 * count + 100
        return self.contending(c)

    cdef inline double contending(self, Py_ssize_t c) noexcept nogil:
        return squared_with_margin(self.bound(c))

    cdef inline void try_place(self, Py_ssize_t c, int64_t place) noexcept nogil:
        if self.offer(c, place):
            self.better = place

    cdef void try_by_outlines(self, Py_ssize_t c, int64_t first, int64_t last) noexcept nogil:
        cdef int64_t i, count, before = self.effort
        cdef double most
        while first < last:
            count = min(self.end[c] - self.start[c], last - first)
            most = self.bound_group(c, first, count)
            for i in range(count):
                if self.bounds[i] <= most and self.offer(c, first + i):
                    most, self.better = self.contending(c), first + i
            first += count
        self.outline_effort += self.effort - before

    cdef inline void bound_by_spectra(self, Py_ssize_t group) noexcept nogil:
        self.spectra.bound_group(group)
        self.bounded += PIECES * self.spectra.step
        self.effort += 34 * self.spectra.plan.size + 200

    cdef void try_by_spectra(self, Py_ssize_t c, Py_ssize_t group, int64_t places) noexcept nogil:
        """Try the pieces of a group that may hold a better match, the most promising first."""
        cdef float* least = self.spectra.least
        cdef double* unit = self.spectra.unit
        cdef Py_ssize_t piece, best
        cdef double lowest
        self.bound_by_spectra(group)
        self.leave_hints(c, group)
        while True:
            best, lowest = -1, INFINITY
            for piece in range(PIECES):
                if least[piece] * unit[piece] < lowest:
                    best, lowest = piece, least[piece] * unit[piece]
            if best < 0 or lowest > self.contending(c):
                return
            self.try_piece(c, best, (group * PIECES + best) * self.spectra.step, places)
            least[best] = INFINITY

    cdef void try_piece(
        self, Py_ssize_t c, Py_ssize_t piece, int64_t first, int64_t places
    ) noexcept nogil:
        cdef const float* bounds = &self.spectra.bounds[0, piece]
        cdef int64_t i, count = min(self.spectra.step, places - first), tried = 0
        cdef int64_t best = self.spectra.where[piece]
        # The lowest bound is nearly always the nearest match, which then rules out the others.
        self.try_place(c, first + best)
        cdef double unit = self.spectra.unit[piece], most = self.contending(c) / unit
        self.effort += 2 * count
        for i in range(count):
            if bounds[i * PIECES] <= most and i != best and self.may_match(c, first + i):
                tried += 1
                if tried > RECENT + i // DISTANCES_A_BOUND:
                    # Beside a spike, rounding leaves the spectra's bounds too low to be of use.
                    self.try_by_outlines(c, first + i, first + count)
                    return
                self.try_place(c, first + i)
                most = self.contending(c) / unit

    cdef void look(self, Py_ssize_t c, double rival) noexcept nogil:
        """Try further blocks of places, the closest in time first, until `rival` is higher."""
        cdef int64_t length = self.end[c] - self.start[c]
        cdef int64_t places = self.others.shape[0] - length + 1
        cdef int64_t size = (BLOCK + length - 1) // length * length
        if self.has_spectra:
            size = PIECES * self.spectra.step
        cdef int64_t blocks = (places + size - 1) // size if places > 0 else 0
        cdef int64_t seen, block, i, seen_before = self.blocks_seen[c]
        cdef int64_t shuffled = min(blocks, SHUFFLED // size) if self.has_spectra else 0
        self.better = -1
        for i in range(min(self.remembered, <Py_ssize_t>RECENT)):
            self.try_place(c, self.start[c] + self.recent[i])
        if self.has_spectra:
            self.spectra.set_query(&self.values[self.start[c]])
            self.effort += 200 + 3 * self.spectra.plan.size + 10 * length
        while self.blocks_seen[c] < blocks and self.score(c) >= rival and self.score(c) > 0:
            seen = self.blocks_seen[c]
            self.blocks_seen[c] += 1
            if seen < shuffled:
                seen = (seen + (<uint32_t>c * 2654435761U >> 8)) % shuffled
            block = self.start[c] // size + blocks + ((seen + 1) // 2 if seen & 1 else -seen // 2)
            block %= blocks
            if self.has_spectra and not self.spectra.query.is_doubtful:
                self.try_by_spectra(c, block, places)
            else:
                self.try_by_outlines(c, block * size, min(block * size + size, places))
        if self.better >= 0:
            if (self.blocks_seen[c] - seen_before) * size > RECENT * max(length, <int64_t>BLOCK):
                self.recent[self.remembered % RECENT] = self.better - self.start[c]
                self.remembered += 1
            self.pass_on(c, self.better - self.start[c])
        elif self.blocks_seen[c] == blocks:
            if self.kth > 1:
                self.settle(c, places)
            self.blocks_seen[c] = SETTLED

    cdef void settle(self, Py_ssize_t c, int64_t places) noexcept nogil:
        """Find the nearest match, then the nearest that does not overlap it, and so on."""
        cdef int64_t k, group, piece, first, last
        cdef double limit = self.contending(c), least
        for k in range(self.kth):
            self.distances[c, k], self.neighbors[c, k] = INFINITY, -1
            if not self.has_spectra or self.spectra.query.is_doubtful:
                self.settle_among(c, k, 0, places, limit)
                continue
            for group in range(self.spectra.groups):
                self.bound_by_spectra(group)
                for piece in range(PIECES):
                    first = (group * PIECES + piece) * self.spectra.step
                    least = self.spectra.least[piece] * self.spectra.unit[piece]
                    if least <= min(limit, squared_with_margin(self.distances[c, k])):
                        last = min(first + self.spectra.step, places)
                        self.settle_among(c, k, first, last, limit)

    cdef void settle_among(
        self, Py_ssize_t c, int64_t k, int64_t first, int64_t last, double limit
    ) noexcept nogil:
        """Improve on match k with the places that overlap none of the matches before it."""
        cdef int64_t length = self.end[c] - self.start[c], earlier, count, place
        cdef double* least = &self.distances[c, k]
        cdef double apart
        while first < last:
            count = min(length, last - first)
            self.bound_group(c, first, count)
            for place in range(first, first + count):
                if not self.bounds[place - first] <= min(limit, squared_with_margin(least[0])):
                    continue
                for earlier in range(k):
                    if llabs(self.neighbors[c, earlier] - place) < length:
                        break
                else:
                    apart = self.measure(c, place) if self.may_match(c, place) else INFINITY
                    if apart < least[0]:
                        least[0], self.neighbors[c, k] = apart, place
            first += count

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

    def use_spectra(self, Spectra spectra, rows, columns, double unit):
        cdef float[::1] to_beat = np.full(len(rows), NO_MATCH, dtype=np.float32)
        cdef int32_t[::1] place = np.full(len(rows), -1, dtype=np.int32)
        self.hint_arrays = rows, columns, to_beat, place
        self.hints = Hints(
            terms_of(rows), terms_of(columns or rows), self.own, &to_beat[0], &place[0]
        )
        self.spectra, self.has_spectra, self.hint_scale = spectra, True, 0.5 / unit / unit
        # On noise, a match is of no use to a window that has moved on by half its length.
        self.reach = min((spectra.plan.length + 9) // 10 * 4, <Py_ssize_t>LONGEST_REACH)
        np.minimum(self.blocks_seen, 0, out=np.asarray(self.blocks_seen))

    def suggest(self, const int32_t[::1] places):
        cdef Py_ssize_t c
        with nogil:
            for c in range(places.shape[0]):
                self.offer(c, places[c])

    def upper_bounds(self):
        return np.asarray(self.distances)[:, self.kth - 1]

    cdef inline int64_t charged(self) noexcept nogil:
        if self.has_spectra:
            return self.outline_effort + (self.effort - self.outline_effort) // SPECTRA_DISCOUNT
        return self.effort

    def run(self, Py_ssize_t top, double least, int64_t effort):
        cdef Py_ssize_t c, length, count = len(self.found)
        cdef int64_t limit = self.charged() + effort, checked = self.effort
        with nogil:
            self.refresh_keys()
            while self.waiting and count < top and self.keys[0] >= least and self.keys[0] > 0:
                if self.charged() > limit:
                    with gil:
                        return False
                if self.effort > checked + CYCLES_BETWEEN_SIGNALS:
                    checked = self.effort
                    with gil:
                        PyErr_CheckSignals()
                c = self.heap[0]
                length = self.end[c] - self.start[c]
                if count and memchr(&self.taken[self.start[c]], True, length):
                    self.drop_leader()
                elif self.has_hint(c):
                    self.take_hint(c)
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
