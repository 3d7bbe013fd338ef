"""A greedy cover of tokens by rules, from which the rules that became redundant are dropped."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t


cdef extern from *:
    int popcount "__builtin_popcountll"(uint64_t bits) noexcept nogil


cdef struct Span:
    int32_t start
    int32_t end


# Some of the 64 tokens of one word of bits.
cdef struct Piece:
    int64_t word
    uint64_t bits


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


@cython.final
cdef class TokenSet:
    """A bit for each token. No step takes longer for a long span, so deep nesting costs nothing."""

    cdef uint64_t[::1] words
    cdef int32_t[::1] sums  # a Fenwick tree of the tokens in each word
    cdef int32_t[::1] skip  # leads from a full word towards the next one that is not

    def __init__(self, int32_t tokens):
        cdef int32_t size = tokens // 64 + 2
        self.words = np.zeros(size, dtype=np.uint64)
        self.sums = np.zeros(size, dtype=np.int32)
        self.skip = np.arange(size, dtype=np.int32)

    cdef inline uint64_t missing_bits(self, Span span, int32_t word) noexcept nogil:
        return bits_within(span, word) & ~self.words[word]

    cdef inline int32_t missing(self, Span span) noexcept nogil:
        """How many tokens of the span are not in the set."""
        cdef int32_t first = span.start >> 6, last = (span.end - 1) >> 6
        cdef int32_t count = popcount(self.missing_bits(span, first))
        if first == last:
            return count
        first += 1
        count += popcount(self.missing_bits(span, last)) + 64 * (last - first)
        while last > first:
            count -= self.sums[last]
            last &= last - 1
        while first > last:
            count += self.sums[first]
            first &= first - 1
        return count

    cdef inline int32_t open_word(self, int32_t word) noexcept nogil:
        """The first word from this one on that is not full."""
        while self.skip[word] != word:
            self.skip[word] = self.skip[self.skip[word]]
            word = self.skip[word]
        return word

    cdef inline Piece* add(self, Span span, Piece* log) noexcept nogil:
        """Add the span's tokens. Write the new ones at `log` unless it is NULL, and move it on."""
        cdef int32_t word = self.open_word(span.start >> 6), at, count
        cdef uint64_t bits
        while word <= (span.end - 1) >> 6:
            bits = self.missing_bits(span, word)
            if bits:
                self.words[word] |= bits
                self.skip[word] += not ~self.words[word]
                at, count = word + 1, popcount(bits)
                while at < self.sums.shape[0]:
                    self.sums[at] += count
                    at += at & -at
                if log:
                    log[0] = Piece(word, bits)
                    log += 1
            word = self.open_word(word + 1)
        return log


@cython.final
cdef class Rules:
    cdef int32_t[:, ::1] span_memory
    cdef Span* spans  # the occurrences, rule by rule
    cdef int32_t[::1] first  # Those of a rule end where those of the next one start.
    cdef int32_t[::1] first_open  # A rule's occurrences before this one are known to be covered.
    cdef int32_t count, tokens

    def __init__(
        self,
        const int64_t[::1] rule,
        const int64_t[::1] start,
        const int64_t[::1] end,
        int32_t tokens,
    ):
        cdef Py_ssize_t i
        self.count, self.tokens = np.max(rule, initial=0) + 1, tokens
        self.span_memory = np.empty((rule.shape[0] + 1, 2), dtype=np.int32)
        self.spans = <Span*>&self.span_memory[0, 0]
        self.first = np.cumsum(np.bincount(rule, minlength=self.count + 1), dtype=np.int32)
        with nogil:
            for i in range(rule.shape[0] - 1, -1, -1):
                self.first[rule[i]] -= 1
                self.spans[self.first[rule[i]]] = Span(start[i], end[i])
        self.first_open = self.first.copy()

    cdef int64_t gain(self, int32_t rule, TokenSet covered) noexcept nogil:
        """How many tokens of the rule are not yet covered."""
        cdef int64_t gain = 0
        cdef int32_t i, missing, first_open = self.first_open[rule]
        for i in range(first_open, self.first[rule + 1]):
            missing = covered.missing(self.spans[i])
            gain += missing
            if not missing:
                self.spans[i], self.spans[first_open] = self.spans[first_open], self.spans[i]
                first_open += 1
        self.first_open[rule] = first_open
        # Only in an edited grammar can occurrences of a rule overlap, and so add up to more.
        return min(gain, self.tokens)

    cdef Piece* cover(self, int32_t rule, TokenSet covered, Piece* log) noexcept nogil:
        cdef int32_t i
        for i in range(self.first[rule], self.first[rule + 1]):
            log = covered.add(self.spans[i], log)
        return log

    cdef int32_t[::1] choose(self):
        """The rules in the order in which they are taken.

        A gain never rises, so an old one is a bound, and only the best rule needs a new count.
        """
        cdef TokenSet covered = TokenSet(self.tokens)
        cdef int64_t[::1] heap = np.empty(self.count, dtype=np.int64)
        cdef int32_t[::1] taken = np.empty(self.count, dtype=np.int32)
        cdef int32_t rule, size = self.count, count = 0
        cdef int64_t gain
        with nogil:
            for rule in range(self.count - 1, -1, -1):
                heap[rule] = entry(self.gain(rule, covered), rule)
                sink(&heap[0], size, rule)
            while size:
                rule = rule_of(heap[0])
                gain = self.gain(rule, covered)
                if gain and entry(gain, rule) < heap[0]:
                    heap[0] = entry(gain, rule)
                else:
                    if gain:
                        self.cover(rule, covered, NULL)
                        taken[count] = rule
                        count += 1
                    size -= 1
                    heap[0] = heap[size]
                sink(&heap[0], size, 0)
        return taken[:count]

    cdef needed(self, const int32_t[::1] taken):
        """Drop each rule, in the order taken, whose tokens all lie in others that are left.

        Those others are all later rules, and the earlier ones that were kept. So a pass backwards
        notes the tokens of each rule that no later one covers, and a pass forwards looks them up.
        """
        needed = np.zeros(self.count, dtype=np.bool_)
        cdef uint8_t[::1] is_needed = needed.view(np.uint8)
        cdef TokenSet in_later = TokenSet(self.tokens), in_kept = TokenSet(self.tokens)
        # Each piece holds a token of its own. Only pages that are touched take memory.
        cdef uint64_t[:, ::1] piece_memory = np.empty((self.tokens + 1, 2), dtype=np.uint64)
        cdef Piece* pieces = <Piece*>&piece_memory[0, 0]
        cdef int32_t[::1] piece_end = np.zeros(taken.shape[0] + 1, dtype=np.int32)
        cdef Py_ssize_t i, at
        with nogil:
            for i in range(taken.shape[0] - 1, -1, -1):
                piece_end[i] = self.cover(taken[i], in_later, pieces + piece_end[i + 1]) - pieces
            for i in range(taken.shape[0]):
                for at in range(piece_end[i + 1], piece_end[i]):
                    if pieces[at].bits & ~in_kept.words[pieces[at].word]:
                        self.cover(taken[i], in_kept, NULL)
                        is_needed[taken[i]] = True
                        break
        return needed


def covering_rules(rule, start, end, int32_t tokens):
    cdef Rules rules = Rules(rule, start, end, tokens)
    return rules.needed(rules.choose())
