"""The explain relation: a pattern's p-value when some of the text is held fixed.

A place that is wholly fixed matches or not. One that is partly fixed, and agrees so far, matches
with the chance of its free letters. The rest match as often as ever. Places are tried 64 at a time.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from surprise_cli.kernels.markov cimport (
    LONGEST, MOST_MISMATCHES, Model, Pattern, Starts, Transitions, Word, add_place,
    log_predictive_tail, log_tail
)


cdef extern from * nogil:
    int popcount "__builtin_popcountll"(uint64_t)
    int trailing_zeros "__builtin_ctzll"(uint64_t)


cdef inline uint64_t bits_from(const uint64_t* bits, Py_ssize_t block, int offset) noexcept nogil:
    return bits[block] >> offset | bits[block + 1] << 1 << (63 - offset)


cdef class Explainer:
    cdef Model model
    cdef const int32_t[:, ::1] letters
    cdef const int32_t[::1] length, mismatches, starts, by_place
    cdef const int64_t[::1] first_start, first_by_place, places
    cdef const double[::1] rate, stay
    cdef const uint64_t[:, ::1] holds
    cdef const uint64_t[::1] joined
    cdef uint64_t[::1] fixed, kept
    cdef uint8_t[::1] waiting, missed
    cdef double threshold

    # For each length, the blocks with places that touch a fixed letter: the block, those places,
    # and the ones among them that are wholly fixed. A count of -1 is yet to be made.
    cdef uint64_t[:, :, ::1] touched
    cdef int64_t touched_blocks[LONGEST + 1]
    cdef int64_t touched_places[LONGEST + 1]
    cdef int32_t[::1] active, beside, seen
    cdef uint8_t[::1] is_active
    cdef Py_ssize_t actives, kept_actives
    cdef int32_t visit

    cdef readonly int64_t effort

    def __init__(self, Model model, text, words, waiting, double threshold):
        self.model, self.waiting, self.threshold = model, waiting, threshold
        self.holds, self.joined, self.places = text.holds, text.joined, text.places
        self.letters, self.length, self.mismatches = words.letters, words.length, words.mismatches
        self.rate, self.stay = words.rate, words.stay
        self.starts, self.first_start = words.starts, words.first_start
        self.by_place, self.first_by_place = words.by_place(len(text))
        blocks, count = len(self.joined), len(self.length)
        self.fixed, self.kept = np.zeros((2, blocks), dtype=np.uint64)
        self.touched = np.empty((len(self.places), blocks, 3), dtype=np.uint64)
        self.active, self.is_active = np.empty(blocks, np.int32), np.zeros(blocks, np.uint8)
        self.beside, self.seen = np.zeros((2, count), dtype=np.int32)
        self.missed = np.zeros(count, dtype=np.uint8)
        self.settle(True)

    # What is fixed

    cdef void hold(self, int32_t word) noexcept nogil:
        cdef int64_t i, at, block
        for i in range(self.first_start[word], self.first_start[word + 1]):
            for at in range(self.starts[i], self.starts[i] + self.length[word]):
                self.fixed[at >> 6] |= <uint64_t>1 << (at & 63)
            at = max(0, self.starts[i] - self.places.shape[0])
            for block in range(at >> 6, (self.starts[i] + self.length[word] - 1 >> 6) + 1):
                if not self.is_active[block]:
                    self.is_active[block], self.active[self.actives] = True, block
                    self.actives += 1
        memset(self.touched_blocks, -1, sizeof(self.touched_blocks))

    cdef void settle(self, bint keep) noexcept nogil:
        """Keep what was last held, or let it go."""
        cdef Py_ssize_t i, block
        for i in range(self.actives):
            block = self.active[i]
            self.fixed[block] = self.kept[block] = self.fixed[block] if keep else self.kept[block]
            self.is_active[block] = keep or i < self.kept_actives
        self.actives = self.kept_actives = self.actives if keep else self.kept_actives
        memset(self.touched_blocks, -1, sizeof(self.touched_blocks))

    cdef void find_touched(self, int length) noexcept nogil:
        cdef Py_ssize_t i, block, count = 0
        cdef uint64_t some, every, whole, bits
        cdef int offset
        self.touched_places[length] = 0
        for i in range(self.actives):
            block = self.active[i]
            some = every = self.fixed[block]
            whole = ~<uint64_t>0
            for offset in range(1, length):
                bits = bits_from(&self.fixed[0], block, offset)
                some, every = some | bits, every & bits
                whole &= bits_from(&self.joined[0], block, offset)
            if some & whole:
                self.touched[length, count, 0] = block
                self.touched[length, count, 1] = some & whole
                self.touched[length, count, 2] = every & whole
                self.touched_places[length] += popcount(some & whole)
                count += 1
        self.touched_blocks[length] = count
        self.effort += self.actives * length

    # The p-value

    cdef inline void compare(
        self, const Word* word, int most, Py_ssize_t block, uint64_t places, uint64_t* within
    ) noexcept nogil:
        """`within[m]`: the places at which at most m fixed letters differ from the word's."""
        cdef uint64_t fits
        cdef const uint64_t* holds
        cdef int i, m
        for m in range(most + 1):
            within[m] = places
        for i in range(word.length):
            holds = &self.holds[word.letters[i], block]
            fits = (holds[0] | ~self.fixed[block]) >> i
            fits |= (holds[1] | ~self.fixed[block + 1]) << 1 << (63 - i)
            for m in range(most, 0, -1):
                within[m] = within[m] & fits | within[m - 1]
            within[0] &= fits

    cdef double log_p_given(self, int32_t word, double enough) noexcept nogil:
        cdef int length = self.length[word], most = self.mismatches[word], s, m, offset
        cdef int64_t i, block, count = self.first_start[word + 1] - self.first_start[word]
        cdef double chance, ends = 1 - self.stay[word]
        cdef uint64_t within[2][MOST_MISMATCHES + 1]
        cdef uint64_t agree, fixed
        cdef Pattern pattern
        cdef Starts starts
        cdef double swayed[LONGEST + 1]
        memset(swayed, 0, (length + 1) * sizeof(double))
        self.model.prepare(&pattern, &self.letters[word, 0], length, most)
        if self.touched_blocks[length] < 0:
            self.find_touched(length)
        memset(&starts, 0, sizeof(starts))
        cdef int64_t free = self.places[length] - self.touched_places[length]
        cdef double free_clumps = self.model.clumps(free, self.rate[word], self.stay[word])
        starts.poisson = free_clumps
        for i in range(self.touched_blocks[length]):
            block, agree = self.touched[length, i, 0], 0
            for s in range(pattern.strands):
                self.compare(&pattern.words[s], most, block, self.touched[length, i, 1], within[s])
                agree |= within[s][most]
            count -= popcount(agree & self.touched[length, i, 2])
            agree &= ~self.touched[length, i, 2]
            self.effort += length * (1 + popcount(agree)) * pattern.strands * (1 + most)
            while agree:
                offset, agree, chance = trailing_zeros(agree), agree & (agree - 1), 0
                fixed = bits_from(&self.fixed[0], block, offset)
                for s in range(pattern.strands):
                    for m in range(most + 1):
                        if within[s][m] >> offset & 1:
                            chance += self.model.given(&pattern.words[s], fixed, most - m)
                            break
                add_place(&starts, min(chance, 1) * ends)
                if self.model.is_uncertain:
                    self.add_swayed(swayed, length, fixed, min(chance, 1))
        self.effort += 500
        cdef double plain = log_tail(&starts, self.stay[word], count, enough)
        if not self.model.is_uncertain or plain > min(self.threshold, -1e-300):
            return plain

        cdef Transitions transitions
        for offset in range(length):
            swayed[offset] /= max(swayed[length], 1e-300)
        self.model.stay(&pattern, self.rate[word])
        self.model.list_transitions(&transitions, &pattern, self.stay[word], swayed)
        transitions.free_clumps = free_clumps
        cdef double log_p = log_predictive_tail(
            &transitions, &starts, self.stay[word], count, plain, enough, self.threshold
        )
        self.effort += 500 * transitions.searches
        return log_p

    cdef inline void add_swayed(
        self, double* swayed, int length, uint64_t fixed, double chance
    ) noexcept nogil:
        """Add a place's chance to each step that it depends on, and to the total after those."""
        cdef uint64_t steps = self.model.swayed_by(~fixed)
        cdef int i
        for i in range(length):
            swayed[i] += chance * (steps >> i & 1)
        swayed[length] += chance

    cdef inline bint is_explained(self, int32_t word) noexcept nogil:
        return self.log_p_given(word, self.threshold) > self.threshold

    # The words that a word may explain

    cdef Py_ssize_t find_beside(self, int32_t word, Py_ssize_t count) noexcept nogil:
        """Add to `beside` the waiting words that overlap this one, and are new to this visit."""
        cdef int64_t i, j, start, at, done = 0
        cdef int32_t other
        for i in range(self.first_start[word], self.first_start[word + 1]):
            start = self.starts[i]
            for at in range(max(done, start - self.places.shape[0]), start + self.length[word]):
                for j in range(self.first_by_place[at], self.first_by_place[at + 1]):
                    other = self.by_place[j]
                    if self.waiting[other] and self.seen[other] != self.visit:
                        if at + self.length[other] > start:
                            self.seen[other], self.beside[count] = self.visit, other
                            count += 1
                self.effort += 1 + self.first_by_place[at + 1] - self.first_by_place[at]
            done = start + self.length[word]
        return count

    # What Python calls

    def gain(self, int32_t word, Py_ssize_t needed):
        self.visit += 1
        cdef Py_ssize_t i, reach = self.find_beside(word, 0), most = reach
        cdef int32_t other
        cdef int turn
        if reach < needed:
            return reach, reach
        self.hold(word)
        for turn in range(2):  # Those that were missed last time are the likeliest to end it soon.
            for i in range(reach):
                other = self.beside[i]
                if most >= needed and other >= 0 and (turn or self.missed[other]):
                    self.missed[other], self.beside[i] = not self.is_explained(other), -1
                    most -= self.missed[other]
        self.settle(False)
        return most, reach

    def fix(self, int32_t word):
        self.hold(word)
        self.settle(True)

    def overlapping(self, const int32_t[::1] words):
        cdef Py_ssize_t i, count = 0
        self.visit += 1
        for i in range(words.shape[0]):
            count = self.find_beside(words[i], count)
        return np.asarray(self.beside)[:count].copy()

    def log_p(self, const int32_t[::1] words, double enough):
        result = np.empty(len(words))
        cdef double[::1] log_p = result
        cdef Py_ssize_t i
        with nogil:
            for i in range(words.shape[0]):
                log_p[i] = self.log_p_given(words[i], enough)
        return result
