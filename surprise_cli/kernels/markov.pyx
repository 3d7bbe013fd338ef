"""The chances of a pattern under a Markov chain: at one place, beside fixed letters, and again."""

import numpy as np

from libc.string cimport memcmp, memset


cdef inline double with_up_to(
    const Word* word, uint64_t fixed, int mismatches
) noexcept nogil:
    """The odds of up to so many changes among the free letters, taken as independent."""
    cdef double exactly[MOST_MISMATCHES + 1]
    cdef double total = 1
    cdef int i, m
    memset(exactly, 0, sizeof(exactly))
    exactly[0] = 1
    for i in range(word.length if mismatches else 0):
        if not fixed >> i & 1:
            for m in range(mismatches, 0, -1):
                exactly[m] += exactly[m - 1] * word.odds[i]
    for m in range(mismatches):
        total += exactly[m + 1]
    return total


cdef class Model:
    """It keeps scratch memory, so each thread needs its own."""

    def __init__(self, chain, int longest, int mismatches, complement):
        self.chance, self.follow = chain.chance, chain.follow
        self.lift, self.linger = chain.lift, chain.linger
        self.symbols, self.mismatches = self.chance.shape[1], mismatches
        self.both_strands, self.complement = complement is not None, complement
        self.is_uncertain = chain.evidence is not None
        if self.is_uncertain:
            self.evidence, self.new_evidence = chain.evidence.seen, chain.evidence.unseen
            self.depth, self.order = chain.evidence.depth, len(chain.evidence.unseen) - 1
        states = self.chance.shape[0] if mismatches else 1
        self.reached = np.zeros((longest + 1, states, mismatches + 1))
        self.alive = np.zeros((longest + 1, states), dtype=np.int32)
        self.reached[0, 0, 0] = self.alive_count[0] = 1

    # `reached[depth, state, m]` is the chance to be in a state after `depth` letters, of which m
    # differ from those `known`. Words come in sorted order, and so share most of this work.

    cdef void advance(self, int depth, int32_t letter) noexcept nogil:
        cdef int width = self.mismatches + 1, i, m, count = 0, differs
        cdef int32_t state, other, target
        cdef const double* source
        cdef double* sink
        cdef double step, held
        for i in range(self.alive_count[depth + 1]):
            memset(&self.reached[depth + 1, self.alive[depth + 1, i], 0], 0, width * sizeof(double))
        for i in range(self.alive_count[depth]):
            state = self.alive[depth, i]
            source, held = &self.reached[depth, state, 0], 0
            for m in range(width - 1):
                held += source[m]
            for other in range(0 if held else letter, self.symbols if held else letter + 1):
                target, step = self.follow[state, other], self.chance[state, other]
                sink, differs = &self.reached[depth + 1, target, 0], other != letter
                if not sink[width - 1]:  # which also marks a state as listed
                    self.alive[depth + 1, count], sink[width - 1] = target, 1e-300
                    count += 1
                for m in range(differs, width):
                    sink[m] += source[m - differs] * step
        self.alive_count[depth + 1], self.known[depth] = count, letter

    cdef double near(self, const int32_t* letters, int length, int mismatches) noexcept nogil:
        """The chance that a place holds these letters but for so many mismatches."""
        cdef int depth = 0, last = length - 1, i, m
        cdef int32_t state = 0
        cdef double total = 1
        if not mismatches:
            for i in range(length):
                total *= self.chance[state, letters[i]]
                state = self.follow[state, letters[i]]
            return total
        while depth < min(last, self.known_length) and self.known[depth] == letters[depth]:
            depth += 1
        for i in range(depth, last):
            self.advance(i, letters[i])
            self.known_length = i + 1
        total = 0
        for i in range(self.alive_count[last]):
            state = self.alive[last, i]
            total += self.reached[last, state, mismatches] * self.chance[state, letters[last]]
            for m in range(mismatches):
                total += self.reached[last, state, m]
        return total

    cdef void trace(self, Word* word, bint with_odds) noexcept nogil:
        cdef int32_t state = 0, letter
        cdef int i
        for i in range(word.length):
            word.states[i], word.steps[i] = state, self.chance[state, word.letters[i]]
            state = self.follow[state, word.letters[i]]
        for i in range(word.length):
            word.odds[i] = 0
            for letter in range(self.symbols if with_odds else 0):
                if letter != word.letters[i]:
                    word.odds[i] += self.odds_of(word, i, letter)

    cdef double odds_of(self, const Word* word, int at, int32_t letter) noexcept nogil:
        """How much likelier the word is with `letter` in one place."""
        cdef double odds = self.chance[word.states[at], letter] / word.steps[at]
        cdef int32_t state = self.follow[word.states[at], letter]
        at += 1
        while at < word.length and state != word.states[at]:
            odds *= self.chance[state, word.letters[at]] / word.steps[at]
            state, at = self.follow[state, word.letters[at]], at + 1
        return odds

    cdef void prepare(
        self, Pattern* pattern, const int32_t* letters, int length, int mismatches
    ) noexcept nogil:
        cdef Word* words = pattern.words
        cdef int i
        pattern.mismatches, pattern.strands, pattern.once = mismatches, 1, 1
        words[0].length = words[1].length = length
        for i in range(length):
            words[0].letters[i] = letters[i]
            if self.both_strands:
                words[1].letters[length - 1 - i] = self.complement[letters[i]]
        self.trace(&words[0], mismatches)
        if self.both_strands and memcmp(letters, words[1].letters, length * sizeof(int32_t)):
            self.trace(&words[1], mismatches)
            pattern.strands = 2
            if mismatches:
                pattern.once = 1 - self.again(&words[0], &words[1], 0, mismatches) / 2

    cdef double given(self, const Word* word, uint64_t fixed, int mismatches) noexcept nogil:
        """The chance of the free letters, but for so many, given the fixed ones on either side."""
        cdef double chance = with_up_to(word, fixed, mismatches)
        cdef int32_t state = 0  # as far as the fixed letters tell
        cdef int i, last = -1
        for i in range(word.length):
            if not fixed >> i & 1:
                chance, state = chance * word.steps[i], 0
                continue
            if 0 <= last < i - 1:
                chance /= self.lift[i - last - 1, word.letters[last], word.letters[i]]
            if state != word.states[i]:
                chance *= word.steps[i] / self.chance[state, word.letters[i]]
            state, last = self.follow[state, word.letters[i]], i
        return min(chance, 1)

    cdef double again(
        self, const Word* first, const Word* second, int shift, int mismatches
    ) noexcept nogil:
        """The chance of a match of `second`, `shift` places after one of `first`."""
        cdef double both[MOST_MISMATCHES + 2][MOST_MISMATCHES + 2]  # odds, by mismatches + 1
        cdef double to_second, to_neither, total = 0
        cdef int i, a, b, differs, apart = 0, overlap = first.length - shift
        for i in range(overlap):
            apart += first.letters[shift + i] != second.letters[i]
        if apart > 2 * mismatches:
            return 0
        memset(both, 0, sizeof(both))
        both[1][1] = 1
        for i in range(first.length if mismatches else 0):
            differs = i >= shift and first.letters[i] != second.letters[i - shift]
            to_second = self.odds_of(first, i, second.letters[i - shift]) if differs else 0
            to_second = first.odds[i] if i < shift else to_second
            to_neither = max(first.odds[i] - to_second, 0)
            for a in range(mismatches + 1, 0, -1):
                for b in range(mismatches + 1, 0, -1):
                    both[a][b] = (
                        both[a][b - differs]
                        + to_second * both[a - 1][b]
                        + to_neither * both[a - 1][b - 1]
                    )
        cdef uint64_t fixed = ~<uint64_t>0 >> (64 - overlap)
        for b in range(mismatches + 1):
            to_second = 0
            for a in range(mismatches + 1):
                to_second += both[a + 1][b + 1]
            if to_second:
                total += to_second * self.given(second, fixed, mismatches - b)
        return total / with_up_to(first, 0, mismatches)

    cdef double rate(self, const Pattern* pattern) noexcept nogil:
        """The chance of a match at one place."""
        cdef double total = 0
        cdef int s, length = pattern.words[0].length
        for s in range(pattern.strands):
            total += self.near(pattern.words[s].letters, length, pattern.mismatches)
        return min(total * pattern.once, 1)

    cdef double stay(self, Pattern* pattern, double rate) noexcept nogil:
        """The chance that a match is not the last of its clump (Schbath 1995).

        A clump goes on by a match that overlaps, or by one that comes sooner than by chance since
        the chain lingers where it was.
        """
        cdef double any_at[LONGEST + 1]
        cdef double first_at[LONGEST + 1]
        cdef const Word* word = &pattern.words[0]
        cdef int length = word.length, shift, i, s, t
        cdef double overlaps = 0, adjacent = 1
        cdef int32_t state = self.follow[word.states[length - 1], word.letters[length - 1]]
        for i in range(length):
            adjacent *= self.chance[state, word.letters[i]] / word.steps[i]
            state = self.follow[state, word.letters[i]]
        for shift in range(1, length + 1):
            any_at[shift] = min(rate * adjacent, 1) if shift == length else 0
            for s in range(pattern.strands if shift < length else 0):
                for t in range(pattern.strands):
                    any_at[shift] += pattern.once / pattern.strands * self.again(
                        &pattern.words[s], &pattern.words[t], shift, pattern.mismatches
                    )
            first_at[shift] = any_at[shift] - (rate if shift == length else 0)
            for i in range(1, shift):
                first_at[shift] -= first_at[i] * any_at[shift - i]
            first_at[shift] = max(0, min(first_at[shift], 1 - overlaps))
            overlaps += first_at[shift]
            if shift == 1 or first_at[shift] > first_at[pattern.period]:
                pattern.period = shift
        pattern.overlaps = overlaps
        cdef double ends = 1 - overlaps
        cdef double linger = self.linger[word.letters[length - 1], word.letters[0]]
        return 1 - max(ends / (1 + rate * ends * ends * linger), 1e-9)

    # What an uncertain chain adds

    cdef double clumps(self, double places, double rate, double stay) noexcept nogil:
        """How many clumps to expect.

        The text may begin within one. That matters if a short reference says that they never end.
        """
        return places * rate * (1 - stay) + (rate * stay if self.is_uncertain and places else 0)

    cdef uint64_t swayed_by(self, uint64_t free) noexcept nogil:
        """The steps of a word that have a free letter, or one in their context."""
        cdef int _
        for _ in range(self.order):
            free |= free << 1
        return free

    cdef double pooling(self, const Pattern* pattern, int at) noexcept nogil:
        """By what factor the evidence for a pattern's step exceeds that for its word's step.

        Matches with mismatches take other transitions, whose counts add to the evidence. The counts
        of a transition and of its reverse complement are the same evidence twice.
        """
        cdef const Word* word = &pattern.words[0]
        cdef const Word* mirror = &pattern.words[pattern.strands - 1]
        cdef int span = min(at, self.order) + 1, i
        cdef uint64_t context = ~<uint64_t>0 >> (64 - span) << (at + 1 - span)
        cdef double factor = 1
        if pattern.mismatches:
            factor = with_up_to(word, 0, pattern.mismatches)
            factor /= with_up_to(word, context, pattern.mismatches)
        for i in range(word.length if self.both_strands else 0):
            if mirror.states[i] == word.states[at] and mirror.letters[i] == word.letters[at]:
                return factor / 2
        return factor

    cdef void list_transitions(
        self, Transitions* listed, const Pattern* pattern, double stay, const double* partial
    ) noexcept nogil:
        """The distinct transitions of the word and of one more period.

        `partial` is, for each step, the share of the partly fixed places that it sways, or NULL.
        """
        cdef const Word* word = &pattern.words[0]
        cdef int32_t letters[2 * LONGEST]
        cdef int32_t first_at[2 * LONGEST]
        cdef int32_t spans[2 * LONGEST]
        cdef int32_t state = 0
        cdef int length = word.length, at, known, other, span
        cdef Transition* one
        listed.count = listed.searches = 0
        listed.overlaps = pattern.overlaps
        listed.is_periodic = 2 * pattern.period <= length + 1 or pattern.overlaps > 0.1
        for at in range(length + pattern.period):
            letters[at] = word.letters[at if at < length else at - pattern.period]
            # Contexts that the reference lacks are as one, beyond the shortest such.
            span, known = min(at, self.order, self.depth[state] + 1), 0
            while known < listed.count:
                other = first_at[known]
                if letters[other] == letters[at] and spans[known] == span:
                    if not memcmp(&letters[other - span], &letters[at - span], 4 * span):
                        break
                known += 1
            one = &listed.each[known]
            if known == listed.count:
                first_at[known], spans[known], listed.count = at, span, known + 1
                one[0] = Transition(self.chance[state, letters[at]], self.evidence[state], 0, 0, 0)
                if self.depth[state] < span:
                    one.evidence = 1 / (1 / one.evidence + 1 / self.new_evidence[span])
                one.evidence *= self.pooling(pattern, min(at, length - 1))
                if at < self.order:  # The reference holds the word's start in clumps, too.
                    one.evidence = max(one.evidence * (1 - stay), 1)
            if at < length:
                one.in_word += 1
                one.in_partial += partial[at] if partial else 0
            else:
                one.in_clump += 1
            state = self.follow[state, letters[at]]
