"""A greedy cover of tokens by rules, from which the rules that became redundant are dropped."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t


cdef extern from *:
    int popcount "__builtin_popcountll"(uint64_t bits) noexcept nogil


cdef struct Span:
    int32_t start
    int32_t end


cdef inline uint64_t bits_within(Span span, int32_t word) noexcept nogil:
    """The bits of a word that stand for tokens of the span."""
    cdef uint64_t bits = ~(<uint64_t>0)
    if word == span.start >> 6:
        bits <<= span.start & 63
    if word == (span.end - 1) >> 6:
        bits &= ~(<uint64_t>0) >> (-span.end & 63)
    return bits


# An entry of the heap holds a gain above the complement of a rule, so the lower rule wins a tie.

cdef inline int64_t entry(int64_t gain, int32_t rule) noexcept nogil:
    return gain << 31 | (0x7FFFFFFF - rule)


cdef inline int32_t rule_of(int64_t entry) noexcept nogil:
    return 0x7FFFFFFF - (entry & 0x7FFFFFFF)


cdef void sink(int64_t* heap, Py_ssize_t size, Py_ssize_t at) noexcept nogil:
    cdef int64_t sinking = heap[at]
    cdef Py_ssize_t child = 2 * at + 1
    while child < size:
        child += child + 1 < size and heap[child + 1] > heap[child]
        if heap[child] < sinking:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = sinking


cdef class Cover:
    cdef int32_t[:, ::1] span_memory
    cdef Span* spans  # the occurrences, rule by rule
    cdef int32_t[::1] first  # Those of a rule end where those of the next one start.
    cdef uint64_t[::1] covered  # a bit for each token
    cdef int32_t rules, tokens

    def __init__(
        self,
        const int64_t[::1] rule,
        const int64_t[::1] start,
        const int64_t[::1] end,
        int32_t tokens,
    ):
        cdef Py_ssize_t i
        self.rules, self.tokens = np.max(rule, initial=0) + 1, tokens
        self.span_memory = np.empty((rule.shape[0] + 1, 2), dtype=np.int32)
        self.spans = <Span*>&self.span_memory[0, 0]
        self.first = np.cumsum(np.bincount(rule, minlength=self.rules + 1), dtype=np.int32)
        self.covered = np.zeros(tokens // 64 + 1, dtype=np.uint64)
        with nogil:
            for i in range(rule.shape[0] - 1, -1, -1):
                self.first[rule[i]] -= 1
                self.spans[self.first[rule[i]]] = Span(start[i], end[i])

    cdef int64_t gain(self, int32_t rule) noexcept nogil:
        """How many tokens of the rule are not yet covered."""
        cdef int64_t gain = 0
        cdef int32_t i, word
        cdef uint64_t bits
        for i in range(self.first[rule], self.first[rule + 1]):
            for word in range(self.spans[i].start >> 6, ((self.spans[i].end - 1) >> 6) + 1):
                bits = bits_within(self.spans[i], word) & ~self.covered[word]
                if bits:
                    gain += popcount(bits)
        # Only in an edited grammar can occurrences of a rule overlap, and so add up to more.
        return min(gain, self.tokens)

    cdef void take(self, int32_t rule) noexcept nogil:
        cdef int32_t i, word
        for i in range(self.first[rule], self.first[rule + 1]):
            for word in range(self.spans[i].start >> 6, ((self.spans[i].end - 1) >> 6) + 1):
                self.covered[word] |= bits_within(self.spans[i], word)

    cdef int32_t[::1] choose(self):
        """The rules in the order in which they are taken.

        A gain never rises, so an old one is a bound, and only the best rule needs a new count.
        """
        cdef int64_t[::1] heap = np.empty(self.rules, dtype=np.int64)
        cdef int32_t[::1] taken = np.empty(self.rules, dtype=np.int32)
        cdef int32_t rule, size = self.rules, count = 0
        cdef int64_t gain
        with nogil:
            for rule in range(self.rules - 1, -1, -1):
                heap[rule] = entry(self.gain(rule), rule)
                sink(&heap[0], size, rule)
            while size:
                rule = rule_of(heap[0])
                gain = self.gain(rule)
                if gain and entry(gain, rule) < heap[0]:
                    heap[0] = entry(gain, rule)
                else:
                    if gain:
                        self.take(rule)
                        taken[count] = rule
                        count += 1
                    size -= 1
                    heap[0] = heap[size]
                sink(&heap[0], size, 0)
        return taken[:count]

    cdef bint add(self, int32_t rule, int32_t change, int32_t* depth) noexcept nogil:
        """Change the depth of the rule's tokens, and tell whether that leaves one uncovered."""
        cdef int32_t i, token, uncovered = 0
        cdef Span span
        for i in range(self.first[rule], self.first[rule + 1]):
            span = self.spans[i]
            for token in range(span.start, span.end):
                depth[token] += change
                uncovered |= depth[token] == 0
        return uncovered

    cdef needed(self, const int32_t[::1] taken):
        """Drop each rule, in the order taken, whose tokens all lie in others that are left."""
        needed = np.zeros(self.rules, dtype=np.bool_)
        cdef uint8_t[::1] is_needed = needed.view(np.uint8)
        cdef int32_t[::1] depth = np.zeros(self.tokens + 1, dtype=np.int32)
        cdef Py_ssize_t i
        with nogil:
            for i in range(taken.shape[0]):
                self.add(taken[i], 1, &depth[0])
            for i in range(taken.shape[0]):
                if self.add(taken[i], -1, &depth[0]):
                    self.add(taken[i], 1, &depth[0])
                    is_needed[taken[i]] = True
        return needed


def covering_rules(rule, start, end, int32_t tokens):
    cdef Cover cover = Cover(rule, start, end, tokens)
    return cover.needed(cover.choose())
