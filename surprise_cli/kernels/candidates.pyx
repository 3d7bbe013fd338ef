"""The patterns that occur too often, by a walk over all consensus words (Pavesi et al. 2001).

For the word in hand, the walk keeps the nodes of the suffix tree that are within the allowed number
of mismatches of it. Without mismatches that is one node, and the walk is one of the tree itself.
"""

import numpy as np

from libc.math cimport exp, lgamma, log
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memchr, memset

from surprise_cli.kernels.markov cimport (
    LONGEST, MOST_MISMATCHES, Model, Pattern, Starts, Transitions, log_predictive_tail, log_tail
)

# Clumping can make a count a little less likely than Poisson's law says. By this much, in nats.
cdef double SLACK = 3


cdef struct Node:
    int32_t first  # rank
    int32_t last  # exclusive
    int32_t mismatches
    int32_t letter  # on the edge into it


cdef class Walk:
    cdef Model model
    cdef const int32_t[::1] text, room, order
    cdef const uint8_t[::1] lcp
    cdef const int64_t[::1] places
    cdef int shortest, longest, start
    cdef double cutoff, lone_cutoff
    cdef int32_t word[LONGEST]
    cdef int32_t[:, ::1] memory, tally
    cdef Node* nodes
    cdef int64_t most_steps, most_places

    cdef readonly list found
    cdef readonly int64_t steps, occurrences

    def __init__(self, Model model, tree, lcp, places, int shortest, double cutoff):
        self.model, self.places, self.lcp = model, places, lcp
        self.text, self.room, self.order = tree.codes, tree.room, tree.order
        self.shortest, self.longest, self.cutoff = shortest, len(places) - 1, cutoff
        self.lone_cutoff = exp(cutoff + SLACK)
        self.tally = np.zeros((self.longest + 1, model.symbols), dtype=np.int32)
        self.found = []
        self.reserve(1024)

    cdef void reserve(self, Py_ssize_t nodes) noexcept:
        memory = np.empty((nodes, 4), dtype=np.int32)
        if self.nodes:
            memory[: self.memory.shape[0]] = self.memory
        self.memory = memory
        self.nodes = <Node*>&self.memory[0, 0]

    def run(self, int start, int64_t most_steps, int64_t most_places):
        self.start, self.most_steps, self.most_places = start, most_steps, most_places
        self.nodes[0] = Node(0, self.order.shape[0], 0, 0)
        with nogil:
            self.extend(0, 0, 1, 0, 1)

    cdef void extend(
        self, int depth, Py_ssize_t first, Py_ssize_t last, int32_t state, double chance
    ) noexcept nogil:
        """Add each letter that some match of the word goes on with. Its nodes are `first..last`."""
        cdef Py_ssize_t children = last, end = self.branch(depth, first, last), i, j, kept
        cdef int32_t counts[MOST_MISMATCHES + 1]
        cdef int32_t letter, matches, most = self.model.mismatches
        cdef Node node
        for i in range(children, end):
            self.tally[depth, self.nodes[i].letter] = True
        for i in range(children, end):
            letter = self.nodes[i].letter
            if not self.tally[depth, letter]:
                continue
            self.tally[depth, letter] = False
            if self.steps > self.most_steps or self.occurrences > self.most_places:
                continue
            if depth == 0 and letter != self.start:
                continue
            memset(counts, 0, sizeof(counts))
            kept, matches = end, 0
            for j in range(children if most else i, end if most else i + 1):
                node = self.nodes[j]
                node.mismatches += node.letter != letter
                self.nodes[kept] = node
                if node.mismatches <= most:
                    counts[node.mismatches] += node.last - node.first
                    matches += node.last - node.first
                    kept += 1
            self.steps += 4 + (end - children if most else 0)
            # With one match, the word that is really there says all that a consensus could.
            if matches > 1 or counts[0]:
                self.word[depth] = letter
                self.visit(depth + 1, end, kept, counts, state, chance)

    cdef inline void visit(
        self, int length, Py_ssize_t first, Py_ssize_t last, int32_t* counts, int32_t state,
        double chance,
    ) noexcept nogil:
        cdef int32_t letter = self.word[length - 1]
        chance *= self.model.chance[state, letter]
        if length >= self.shortest:
            self.test(length, first, last, counts, chance)
        if length < self.longest:
            self.extend(length, first, last, self.model.follow[state, letter], chance)

    cdef Py_ssize_t branch(self, int depth, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
        """Put the children of the nodes after them, with room to copy them all. Returns the end."""
        cdef Py_ssize_t i, end = last
        cdef int32_t rank, after, place
        cdef const uint8_t* border
        for i in range(first, last):
            if 2 * (end + self.model.symbols) + 2 > self.memory.shape[0]:
                with gil:
                    self.reserve(4 * (end + self.model.symbols))
            rank = self.nodes[i].first
            while rank < self.nodes[i].last:
                after, place = self.nodes[i].last, self.order[rank]
                if after - rank > 1:
                    border = <const uint8_t*>memchr(&self.lcp[rank + 1], depth, after - rank - 1)
                    after = border - &self.lcp[0] if border else after
                if self.room[place] > depth:
                    self.nodes[end] = Node(
                        rank, after, self.nodes[i].mismatches, self.text[place + depth]
                    )
                    end += 1
                rank = after
        return end

    cdef inline bint may_stand_out(self, int32_t count, int length, double chance) noexcept nogil:
        cdef double mean = self.places[length] * chance * (1 + self.model.both_strands)
        if count == 1:
            return mean < self.lone_cutoff
        return count > mean and count * log(mean) - mean - lgamma(count + 1) < self.cutoff + SLACK

    cdef inline bint is_canonical(self, int length) noexcept nogil:
        """Whether the word sorts no later than its reverse complement, the same pattern."""
        cdef int i
        for i in range(length if self.model.both_strands else 0):
            if self.word[i] != self.model.complement[self.word[length - 1 - i]]:
                return self.word[i] < self.model.complement[self.word[length - 1 - i]]
        return True

    cdef bint is_consensus(
        self, int length, Py_ssize_t first, Py_ssize_t last, int mismatches
    ) noexcept nogil:
        """Whether at each place, no letter is more common among the matches than the word's."""
        cdef int32_t* votes = &self.tally[self.longest, 0]
        cdef Py_ssize_t at, i
        cdef Node node
        for at in range(length):
            memset(votes, 0, self.model.symbols * sizeof(int32_t))
            for i in range(first, last):
                node = self.nodes[i]
                if node.mismatches <= mismatches:
                    votes[self.text[self.order[node.first] + at]] += node.last - node.first
            for i in range(self.model.symbols):
                if votes[i] > votes[self.word[at]]:
                    return False
        return True

    cdef void test(
        self, int length, Py_ssize_t first, Py_ssize_t last, int32_t* counts, double chance
    ) noexcept nogil:
        """Note the word with each number of mismatches at which it passes the cutoff."""
        cdef int32_t count = 0
        cdef int mismatches
        cdef Pattern pattern
        for mismatches in range(min(self.model.mismatches, (length - 1) // 2) + 1):
            count += counts[mismatches]
            if not counts[mismatches] or not self.may_stand_out(count, length, chance):
                continue
            if not self.is_canonical(length):
                return
            if mismatches and not (
                count > 1
                and self.may_stand_out(
                    count, length, self.model.near(self.word, length, mismatches)
                )
                and self.is_consensus(length, first, last, mismatches)
            ):
                continue
            self.model.prepare(&pattern, self.word, length, mismatches)
            self.weigh(&pattern, count, first, last)

    cdef void weigh(
        self, Pattern* pattern, int32_t count, Py_ssize_t first, Py_ssize_t last
    ) noexcept nogil:
        cdef int length = pattern.words[0].length
        cdef double rate = self.model.rate(pattern), stay = self.model.stay(pattern, rate)
        cdef Starts starts
        memset(&starts, 0, sizeof(starts))
        starts.poisson = self.model.clumps(self.places[length], rate, stay)
        if log_tail(&starts, stay, count, self.cutoff) > self.cutoff:
            return
        cdef double log_p = self.log_p_of(pattern, &starts, stay, count)
        if log_p > self.cutoff:
            return
        with gil:
            places = self.places_of(length, count, first, last, pattern.mismatches)
            if len(places) != count:
                log_p = self.log_p_of(pattern, &starts, stay, len(places))
            if log_p <= self.cutoff:
                word = tuple([self.word[i] for i in range(length)])
                self.found.append((word, pattern.mismatches, rate, stay, log_p, places))
                self.occurrences += len(places) + 16

    cdef double log_p_of(
        self, const Pattern* pattern, const Starts* starts, double stay, int32_t count
    ) noexcept nogil:
        """The log p-value. One above the cutoff is only a lower bound."""
        cdef double plain = log_tail(starts, stay, count, -1e300)
        cdef Transitions transitions
        if not self.model.is_uncertain or plain > min(self.cutoff, -1e-300):
            return plain
        self.model.list_transitions(&transitions, pattern, stay, NULL)
        transitions.free_clumps = starts.poisson
        return log_predictive_tail(&transitions, starts, stay, count, plain, -1e300, self.cutoff)

    cdef object places_of(
        self, int length, int32_t count, Py_ssize_t first, Py_ssize_t last, int mismatches
    ):
        """Where the matches start. The second half of a text of both strands mirrors the first."""
        found = np.empty(count, dtype=np.int32)
        cdef int32_t[::1] places = found
        cdef int32_t rank, place, size = self.order.shape[0]
        cdef Py_ssize_t i
        for i in range(first, last):
            if self.nodes[i].mismatches <= mismatches:
                for rank in range(self.nodes[i].first, self.nodes[i].last):
                    count, place = count - 1, self.order[rank]
                    mirrored = self.model.both_strands and place >= size // 2
                    places[count] = size - place - length if mirrored else place
        return np.unique(found) if len(found) > 1 else found
