"""Re-Pair (Larsson and Moffat, 1999), in linear time.

A symbol is a token or a rule. A site is a place in the text where a pair of symbols starts.

The paper links the sites of a pair into a list, and finds pairs in a hash table. Here neither is
needed, because all sites of a pair appear in one step: the one that makes its newer symbol. They
are stored side by side and in order, so that their memory can be fetched ahead of its use. A site
that is lost stays there, and is passed over when its pair is replaced.

Pairs are numbered as they appear, and of equally frequent ones the lowest is replaced first.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t


cdef extern from *:
    """
    /* Without the empty statement, GCC drops each call of a function that only prefetches. */
    static inline void prefetch(const void* address) {
        __builtin_prefetch(address);
        __asm__ volatile("");
    }
    """
    void prefetch(const void* address) noexcept nogil


cdef enum:
    NONE = 0  # Stands for every pair that does not repeat. Its count means nothing.
    # So many sites ahead, the cells are fetched, and then the records of the pairs beside them.
    CELLS_AHEAD = 32
    NEIGHBORS_AHEAD = 12


# A rule lies in the cell of its first token. The second and the last of its cells hold minus its
# length as their symbol, which leads to its neighbors.
cdef struct Cell:
    int32_t symbol
    int32_t pair


cdef struct Pair:
    int32_t count  # of the sites that are left, without overlap: `aaa` holds `aa` once
    uint32_t end  # of its sites, which start where those of the pair before it end


# New sites with the same key hold the same pair.
cdef struct NewSite:
    int32_t at
    uint32_t key


cdef struct Tally:
    int32_t sites
    int32_t count  # Once the pair has a number, this holds minus that number.


# The pairs that had the same count when they appeared, as a list that starts at the newest.
cdef struct Bucket:
    int32_t newest
    int32_t size


cdef struct Rule:
    int32_t left
    int32_t right
    int32_t length
    int32_t count


@cython.final
cdef class Text:
    """The text, in which pairs are replaced until none repeats."""

    cdef list memory
    cdef Cell* cells
    cdef Pair* pairs
    cdef int32_t* sites
    cdef NewSite* new_sites
    cdef Tally* tallies
    cdef Bucket* buckets
    cdef int32_t* older  # the next pair in the same bucket
    cdef int32_t* active  # in order, the pairs that still repeat and once had a count of `level`
    cdef int32_t* due  # those of them that have this count now
    cdef Rule* rules
    cdef int32_t length, alphabet, level, highest, rule_count, pair_count, active_count, due_count

    def __init__(self, const int32_t[::1] tokens, int32_t alphabet, int32_t[:, ::1] rules):
        cdef Py_ssize_t length = tokens.shape[0], i
        # Only pages that are touched take memory, so these can be sized for the worst case. Each
        # replacement shortens the text by one symbol and makes at most two sites.
        cdef Py_ssize_t most_sites = 3 * length, most_pairs = most_sites // 2 + 1
        self.memory = []
        self.cells = <Cell*>self.allocate(np.zeros, 2 * (length + 3))
        self.pairs = <Pair*>self.allocate(np.empty, 2 * most_pairs)
        self.sites = self.allocate(np.empty, most_sites)
        self.new_sites = <NewSite*>self.allocate(np.empty, 2 * length)
        self.tallies = <Tally*>self.allocate(np.zeros, 2 * (2 * <Py_ssize_t>alphabet + length + 2))
        self.buckets = <Bucket*>self.allocate(np.zeros, 2 * (length // 2 + 1))
        self.older = self.allocate(np.empty, most_pairs)
        self.active = self.allocate(np.empty, most_pairs)
        self.due = self.allocate(np.empty, most_pairs)
        self.rules = <Rule*>&rules[0, 0]
        self.pairs[NONE] = Pair(0, 0)
        self.length, self.alphabet, self.pair_count = length, alphabet, 1
        with nogil:
            # The last symbol of the alphabet is no token. It marks both ends of the text.
            self.cells[0].symbol = self.cells[length + 1].symbol = alphabet - 1
            for i in range(length):
                self.cells[i + 1].symbol = tokens[i]

    cdef int32_t* allocate(self, make, Py_ssize_t size) except NULL:
        cdef int32_t[::1] block = make(size + 1, dtype=np.int32)
        self.memory.append(block)
        return &block[0]

    cdef inline int32_t after(self, int32_t at) noexcept nogil:
        return at - min(self.cells[at + 1].symbol, -1)

    cdef inline int32_t before(self, int32_t at) noexcept nogil:
        return at + min(self.cells[at - 1].symbol, -1)

    # New pairs

    cdef int enter_tokens(self) except -1:
        cdef int32_t at
        if <int64_t>self.alphabet * self.alphabet > self.length:
            self.key_by_sorting()
        else:
            for at in range(1, self.length):
                self.new_sites[at - 1] = NewSite(
                    at, self.cells[at].symbol * self.alphabet + self.cells[at + 1].symbol
                )
        with nogil:
            self.enter(self.length - 1)
        return 0

    cdef int key_by_sorting(self) except -1:
        """Where a table of all pairs would be too large, sort the sites by their left token."""
        cdef int32_t[::1] ends = np.zeros(self.alphabet + 1, dtype=np.int32)
        cdef int32_t[:, ::1] seen = np.full((self.alphabet, 2), -1, dtype=np.int32)
        cdef int32_t[::1] rights = np.empty(self.length, dtype=np.int32)
        cdef int32_t at, left, right, i = 0, keys = 0
        with nogil:
            for at in range(1, self.length):
                ends[self.cells[at].symbol + 1] += 1
            for left in range(self.alphabet):
                ends[left + 1] += ends[left]
            for at in range(1, self.length):
                left = self.cells[at].symbol
                self.new_sites[at - 1] = NewSite(at, ends[left])
                rights[ends[left]] = self.cells[at + 1].symbol
                ends[left] += 1
            for left in range(self.alphabet):
                while i < ends[left]:
                    right = rights[i]
                    if seen[right, 0] != left:
                        seen[right, 0], seen[right, 1] = left, keys
                        keys += 1
                    rights[i] = seen[right, 1]
                    i += 1
            for i in range(self.length - 1):
                self.new_sites[i].key = rights[self.new_sites[i].key]
        return 0

    cdef void enter(self, int32_t count) noexcept nogil:
        """Count the pairs at the new sites, and store the sites of those that repeat."""
        cdef NewSite* new = self.new_sites
        cdef Tally* tally
        cdef int32_t i, pair
        cdef bint overlaps = False
        for i in range(count):
            if i + 16 < count:
                prefetch(&self.tallies[new[i + 16].key])
            # Only in a run does one site follow another with the same key.
            overlaps = i > 0 and new[i].key == new[i - 1].key and not overlaps
            tally = &self.tallies[new[i].key]
            tally.sites += 1
            tally.count += not overlaps
        for i in range(count):
            if i + 16 < count:
                prefetch(&self.tallies[new[i + 16].key])
                prefetch(&self.cells[new[i + 16].at])
            tally = &self.tallies[new[i].key]
            if tally.count > 0:
                tally.count = -self.new_pair(tally[0]) if tally.count > 1 else NONE
            pair = -tally.count
            if pair != NONE:
                self.cells[new[i].at].pair = pair
                self.sites[self.pairs[pair].end - tally.sites] = new[i].at
            tally.sites -= 1
            if not tally.sites:
                tally.count = 0

    cdef inline int32_t new_pair(self, Tally tally) noexcept nogil:
        cdef int32_t pair = self.pair_count
        cdef Bucket* bucket = &self.buckets[tally.count]
        self.pair_count += 1
        self.pairs[pair] = Pair(tally.count, self.pairs[pair - 1].end + tally.sites)
        if tally.count == self.level:
            self.active[self.active_count] = self.due[self.due_count] = pair
            self.active_count += 1
            self.due_count += 1
        else:
            self.older[pair] = bucket.newest
            bucket[0] = Bucket(pair, bucket.size + 1)
            self.highest = max(self.highest, tally.count)
        return pair

    # The order of the pairs

    cdef void replace_all(self) noexcept nogil:
        """The highest count never rises, so go down through the counts."""
        cdef int32_t i
        self.level = self.highest
        while self.level > 1:
            self.activate(self.buckets[self.level])
            self.find_due()
            i = 0
            while i < self.due_count:
                self.fetch_due(i)
                if self.pairs[self.due[i]].count == self.level:
                    self.replace(self.due[i])
                self.highest = max(self.highest, self.pairs[self.due[i]].count)
                i += 1
            self.level -= 1
            while self.level > max(self.highest, 1) and not self.buckets[self.level].size:
                self.level -= 1

    cdef void activate(self, Bucket bucket) noexcept nogil:
        """Merge a bucket into the active pairs, from the back."""
        cdef int32_t pair = bucket.newest, unmoved = self.active_count, missing = bucket.size
        self.active_count += bucket.size
        while missing:
            if unmoved and self.active[unmoved - 1] > pair:
                unmoved -= 1
                self.active[unmoved + missing] = self.active[unmoved]
            else:
                missing -= 1
                self.active[unmoved + missing] = pair
                pair = self.older[pair]

    cdef void find_due(self) noexcept nogil:
        """A pair is looked at here no more often than it had sites, so this is linear in all."""
        cdef int32_t i, pair, count, kept = 0, due = 0, highest = 0
        for i in range(self.active_count):
            pair = self.active[i]
            count = self.pairs[pair].count
            self.active[kept] = self.due[due] = pair
            kept += count > 1
            due += count == self.level
            highest = max(highest, count if count < self.level else 0)
        self.active_count, self.due_count, self.highest = kept, due, highest

    # Fetching ahead, which changes nothing but the time

    cdef inline void fetch_due(self, int32_t now) noexcept nogil:
        """Take each of the next due pairs one step further: its record, sites, cells, neighbors."""
        cdef int32_t pair
        cdef uint32_t site, first
        if now + 12 >= self.due_count:
            return
        prefetch(&self.pairs[self.due[now + 12] - 1].end)
        prefetch(&self.sites[self.pairs[self.due[now + 8] - 1].end])
        pair = self.due[now + 4]
        if self.pairs[pair].count == self.level:
            first = self.pairs[pair - 1].end
            for site in range(first, min(self.pairs[pair].end, first + CELLS_AHEAD)):
                self.fetch_cells(self.sites[site])
        pair = self.due[now + 1]
        if self.pairs[pair].count == self.level:
            first = self.pairs[pair - 1].end
            for site in range(first, min(self.pairs[pair].end, first + NEIGHBORS_AHEAD)):
                self.fetch_neighbors(self.sites[site], pair)

    cdef inline void fetch_cells(self, int32_t at) noexcept nogil:
        prefetch(&self.cells[at - 2])
        prefetch(&self.cells[at + 6])

    cdef inline void fetch_neighbors(self, int32_t at, int32_t pair) noexcept nogil:
        cdef int32_t left, second
        if self.cells[at].pair == pair:
            left, second = self.before(at), self.after(at)
            prefetch(&self.pairs[self.cells[left].pair])
            prefetch(&self.pairs[self.cells[second].pair])
            prefetch(&self.tallies[2 * <uint32_t>self.cells[left].symbol])
            prefetch(&self.tallies[2 * <uint32_t>self.cells[self.after(second)].symbol + 1])

    # Replacing

    cdef void replace(self, int32_t pair) noexcept nogil:
        """Put a new rule at each site of the pair, from left to right."""
        cdef Cell* cells = self.cells
        cdef NewSite* new = self.new_sites
        cdef int32_t rule = self.alphabet + self.rule_count, count = 0, left, at, second, right
        cdef uint32_t first = self.pairs[pair - 1].end, end = self.pairs[pair].end, site
        for site in range(first, end):
            if site + CELLS_AHEAD < end:
                self.fetch_cells(self.sites[site + CELLS_AHEAD])
            if site + NEIGHBORS_AHEAD < end:
                self.fetch_neighbors(self.sites[site + NEIGHBORS_AHEAD], pair)
            at = self.sites[site]
            if cells[at].pair != pair:
                continue
            left, second = self.before(at), self.after(at)
            right = self.after(second)
            if not count:
                self.rules[self.rule_count] = Rule(
                    cells[at].symbol, cells[second].symbol, right - at, self.level
                )
            if cells[left].symbol != cells[at].symbol or self.ends_even_run(at):
                self.pairs[cells[left].pair].count -= 1
            if cells[second].symbol != cells[right].symbol or (
                cells[second].pair != pair and self.starts_even_run(second)
            ):
                self.pairs[cells[second].pair].count -= 1
            cells[left].pair = NONE
            cells[at] = Cell(rule, NONE)
            cells[second].pair = NONE
            cells[at + 1].symbol = cells[right - 1].symbol = at - right
            if cells[left].symbol == rule:
                count -= 1  # That site was noted with the symbol that has now been replaced.
            new[count] = NewSite(left, 2 * <uint32_t>cells[left].symbol)
            new[count + 1] = NewSite(at, 2 * <uint32_t>cells[right].symbol + 1)
            count += 2
        self.pairs[pair].count = 0
        self.rule_count += 1
        self.enter(count)

    # A run that loses a symbol loses a pair only if its length was even. Walking along it keeps the
    # time linear: all runs of a symbol hold no more pairs than the step replaces.

    cdef inline bint ends_even_run(self, int32_t at) noexcept nogil:
        cdef int32_t symbol = self.cells[at].symbol
        cdef bint is_even = True
        while self.cells[at].symbol == symbol:
            at = self.before(at)
            is_even = not is_even
        return is_even

    cdef inline bint starts_even_run(self, int32_t at) noexcept nogil:
        cdef int32_t symbol = self.cells[at].symbol
        cdef bint is_even = True
        while self.cells[at].symbol == symbol:
            at = self.after(at)
            is_even = not is_even
        return is_even

    cdef remainder(self):
        """The symbols that are left."""
        cdef int32_t[::1] symbols = np.empty(self.length, dtype=np.int32)
        cdef int32_t at = 1, count = 0
        with nogil:
            while at <= self.length:
                symbols[count] = self.cells[at].symbol
                count += 1
                at = self.after(at)
        return symbols[:count]


cdef enum:
    UNNUMBERED = 0
    DISSOLVED = -1


cdef Py_ssize_t dissolve(Rule* rules, int32_t count, int32_t alphabet) noexcept nogil:
    """Mark the rules that are used once, and return how often the others occur.

    Such a rule occurs no more often than the rule that uses it. From here on, the `count` of a rule
    holds that mark or its number.
    """
    cdef Py_ssize_t occurrences = 0
    cdef int32_t rule, part, side
    for rule in range(count):
        for side in range(2):
            part = (rules[rule].right if side else rules[rule].left) - alphabet
            if part >= 0 and rules[part].count == rules[rule].count:
                rules[part].count = DISSOLVED
    for rule in range(count):
        if rules[rule].count != DISSOLVED:
            occurrences += rules[rule].count
            rules[rule].count = UNNUMBERED
    return occurrences


cdef tuple occurrences(const int32_t[::1] top, Rule* rules, int32_t rule_count, int32_t alphabet):
    """Walk the parse tree, numbering the rules as they first appear."""
    found = np.empty((3, dissolve(rules, rule_count, alphabet)), dtype=np.int64)
    cdef int64_t[::1] number = found[0], start = found[1], end = found[2]
    cdef int32_t[::1] waiting = np.empty(rule_count + 1, dtype=np.int32)
    cdef int32_t symbol, depth, numbered = 0, count = 0, at = 0
    cdef Py_ssize_t i
    cdef Rule* rule
    with nogil:
        for i in range(top.shape[0]):
            if i + 8 < top.shape[0]:
                prefetch(&rules[max(top[i + 8] - alphabet, 0)])
            waiting[0], depth = top[i], 1
            while depth:
                depth -= 1
                symbol = waiting[depth]
                while symbol >= alphabet:
                    rule = &rules[symbol - alphabet]
                    if rule.count == UNNUMBERED:
                        numbered += 1
                        rule.count = numbered
                    if rule.count != DISSOLVED:
                        number[count], start[count], end[count] = rule.count, at, at + rule.length
                        count += 1
                    waiting[depth], symbol = rule.right, rule.left
                    depth += 1
                at += 1
    return tuple(found)


def induce(const int32_t[::1] tokens):
    cdef int32_t alphabet = np.max(tokens, initial=0) + 2
    cdef int32_t[:, ::1] rules = np.empty((tokens.shape[0] // 2 + 1, 4), dtype=np.int32)
    cdef Text text = Text(tokens, alphabet, rules)
    text.enter_tokens()
    with nogil:
        text.replace_all()
    top, rule_count = text.remainder(), text.rule_count
    text = None  # Free its memory before the result takes as much.
    return occurrences(top, <Rule*>&rules[0, 0], rule_count, alphabet)
