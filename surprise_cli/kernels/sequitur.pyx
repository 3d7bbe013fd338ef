"""Sequitur (Nevill-Manning and Witten, 1997), without recursion and in linear time.

A rule is a ring of nodes, closed by a guard node. A node's symbol is a token (0 or more) or the
complement of the guard of the rule it stands for. The first guard is the top rule's.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

cdef enum:
    GUARD = -2147483647
    FREED = -2147483646
    TOP = 0
    NONE = 0  # The top guard starts no digram and is never freed, so its number can mean "none".


cdef struct Node:
    int32_t symbol
    int32_t before
    int32_t after
    int32_t uses  # of a guard's rule


cdef struct Slot:
    uint32_t hash
    int32_t node


cdef class Grammar:
    cdef int32_t[:, ::1] node_memory, slot_memory
    cdef int32_t[::1] unchecked
    cdef Node* nodes
    cdef Slot* slots
    cdef int32_t allocated, free, waiting
    cdef uint32_t mask, digrams

    def __init__(self, Py_ssize_t tokens):
        # Only pages that are touched take memory, so these can be sized for the worst case.
        self.node_memory = np.empty((2 * tokens + 8, 4), dtype=np.int32)
        self.unchecked = np.empty(8 * tokens + 64, dtype=np.int32)
        self.slot_memory = np.zeros((1024, 2), dtype=np.int32)
        self.nodes = <Node*>&self.node_memory[0, 0]
        self.slots = <Slot*>&self.slot_memory[0, 0]
        self.mask = 1023
        self.new_rule()

    # The rings

    cdef inline int32_t new_node(self, int32_t symbol) noexcept nogil:
        cdef int32_t node = self.free
        if node == NONE:
            node = self.allocated
            self.allocated += 1
        else:
            self.free = self.nodes[node].after
        self.nodes[node] = Node(symbol, node, node, 0)
        if FREED < symbol < 0:
            self.nodes[~symbol].uses += 1
        return node

    cdef inline int32_t new_rule(self) noexcept nogil:
        return self.new_node(GUARD)

    cdef inline void release(self, int32_t node) noexcept nogil:
        if FREED < self.nodes[node].symbol < 0:
            self.nodes[~self.nodes[node].symbol].uses -= 1
        self.nodes[node].symbol = FREED
        self.nodes[node].after = self.free
        self.free = node

    cdef inline void link(self, int32_t left, int32_t right) noexcept nogil:
        self.nodes[left].after = right
        self.nodes[right].before = left

    cdef inline int32_t append(self, int32_t rule, int32_t symbol) noexcept nogil:
        cdef int32_t node = self.new_node(symbol)
        self.link(self.nodes[rule].before, node)
        self.link(node, rule)
        return node

    cdef inline int32_t second(self, int32_t node) noexcept nogil:
        return self.nodes[self.nodes[node].after].symbol

    cdef inline bint starts_digram(self, int32_t node) noexcept nogil:
        return self.nodes[node].symbol > FREED and self.second(node) != GUARD

    cdef inline bint is_whole_rule(self, int32_t node) noexcept nogil:
        cdef int32_t before = self.nodes[node].before
        return (
            before != TOP
            and self.nodes[before].symbol == GUARD
            and self.second(self.nodes[node].after) == GUARD
        )

    # The index of digrams: open addressing with linear probing

    cdef inline uint32_t hash_of(self, int32_t node) noexcept nogil:
        cdef uint64_t key = <uint64_t><uint32_t>self.nodes[node].symbol << 32
        key = (key | <uint32_t>self.second(node)) * 0x9E3779B97F4A7C15ULL
        return ((key ^ key >> 32) * 0xD6E8FEB86659FD93ULL) >> 32

    cdef inline int32_t find_or_enter(self, int32_t node) noexcept nogil:
        cdef uint32_t hash = self.hash_of(node), at = hash & self.mask
        cdef int32_t other
        while self.slots[at].node != NONE:
            other = self.slots[at].node
            if (
                self.slots[at].hash == hash
                and self.nodes[other].symbol == self.nodes[node].symbol
                and self.second(other) == self.second(node)
            ):
                return other
            at = (at + 1) & self.mask
        self.slots[at] = Slot(hash, node)
        self.digrams += 1
        return node

    cdef inline void forget(self, int32_t node) noexcept nogil:
        """Take the digram at `node` out of the index, before it is broken."""
        if not self.starts_digram(node):
            return
        cdef uint32_t hole = self.hash_of(node) & self.mask, at
        while self.slots[hole].node != node:
            if self.slots[hole].node == NONE:
                return
            hole = (hole + 1) & self.mask
        at = (hole + 1) & self.mask
        while self.slots[at].node != NONE:
            if (at - self.slots[at].hash) & self.mask >= (at - hole) & self.mask:
                self.slots[hole] = self.slots[at]
                hole = at
            at = (at + 1) & self.mask
        self.slots[hole].node = NONE
        self.digrams -= 1
        # In `aaa` one entry stands for both digrams, and the other one may live on.
        if self.nodes[node].symbol == self.second(node):
            self.check_later(self.nodes[node].before)
            self.check_later(self.nodes[node].after)

    cdef int grow_index(self) except -1:
        cdef int32_t[:, ::1] old = self.slot_memory
        cdef Slot* slots = self.slots
        cdef Py_ssize_t i
        cdef uint32_t at
        self.slot_memory = np.zeros((2 * old.shape[0], 2), dtype=np.int32)
        self.slots = <Slot*>&self.slot_memory[0, 0]
        self.mask = 2 * self.mask + 1
        for i in range(old.shape[0]):
            if slots[i].node != NONE:
                at = slots[i].hash & self.mask
                while self.slots[at].node != NONE:
                    at = (at + 1) & self.mask
                self.slots[at] = slots[i]
        return 0

    # The two invariants

    cdef inline void check_later(self, int32_t node) noexcept nogil:
        self.unchecked[self.waiting] = node
        self.waiting += 1

    cdef void keep_digrams_unique(self) noexcept nogil:
        cdef int32_t node, other, rule
        while self.waiting:
            self.waiting -= 1
            node = self.unchecked[self.waiting]
            if not self.starts_digram(node):
                continue
            other = self.find_or_enter(node)
            if other == node or other == self.nodes[node].before or other == self.nodes[node].after:
                continue
            if self.is_whole_rule(other):
                rule = self.nodes[other].before
                self.substitute(node, rule)
            else:
                rule = self.new_rule()
                self.check_later(self.append(rule, self.nodes[node].symbol))
                self.append(rule, self.second(node))
                self.substitute(other, rule)
                self.substitute(node, rule)
            self.keep_rule_useful(self.nodes[rule].after)
            self.keep_rule_useful(self.nodes[rule].before)

    cdef void substitute(self, int32_t first, int32_t rule) noexcept nogil:
        """Replace the digram at `first` by a use of `rule`."""
        cdef int32_t last = self.nodes[first].after
        cdef int32_t before = self.nodes[first].before, after = self.nodes[last].after
        self.forget(before)
        self.forget(first)
        self.forget(last)
        self.release(last)
        self.release(first)
        cdef int32_t use = self.new_node(~rule)
        self.link(before, use)
        self.link(use, after)
        self.check_later(use)
        self.check_later(before)

    cdef void keep_rule_useful(self, int32_t use) noexcept nogil:
        """If `use` is the last use of a rule, put the rule's body in its place."""
        if self.nodes[use].symbol >= 0 or self.nodes[~self.nodes[use].symbol].uses > 1:
            return
        cdef int32_t rule = ~self.nodes[use].symbol
        cdef int32_t before = self.nodes[use].before, last = self.nodes[rule].before
        self.forget(before)
        self.forget(use)
        self.link(before, self.nodes[rule].after)
        self.link(last, self.nodes[use].after)
        self.release(use)
        self.release(rule)
        self.check_later(last)
        self.check_later(before)

    cdef int read(self, const int32_t[::1] tokens) except -1:
        cdef Py_ssize_t i
        with nogil:
            for i in range(tokens.shape[0]):
                if self.digrams > self.mask // 2:
                    with gil:
                        self.grow_index()
                self.check_later(self.nodes[self.append(TOP, tokens[i])].before)
                self.keep_digrams_unique()
        self.slot_memory = None
        return 0

    cdef tuple occurrences(self, Py_ssize_t tokens):
        """Walk the parse tree, numbering the rules as they first appear."""
        found = np.empty((3, tokens), dtype=np.int64)
        cdef int64_t[::1] rule = found[0], start = found[1], end = found[2]
        cdef int32_t[::1] number = np.zeros(self.allocated, dtype=np.int32)
        cdef int32_t[:, ::1] path = np.empty((tokens + 1, 2), dtype=np.int32)
        cdef int32_t node = self.nodes[TOP].after, symbol, rules = 0, count = 0, depth = 0, at = 0
        with nogil:
            while node != TOP:
                symbol = self.nodes[node].symbol
                if symbol >= 0:
                    at += 1
                elif symbol == GUARD:
                    depth -= 1
                    node = path[depth, 0]
                    end[path[depth, 1]] = at
                else:
                    if not number[~symbol]:
                        rules += 1
                        number[~symbol] = rules
                    rule[count], start[count] = number[~symbol], at
                    path[depth, 0], path[depth, 1] = node, count
                    depth += 1
                    count += 1
                    node = ~symbol
                node = self.nodes[node].after
        return tuple(found[:, :count])


def induce(const int32_t[::1] tokens):
    cdef Grammar grammar = Grammar(tokens.shape[0])
    grammar.read(tokens)
    return grammar.occurrences(tokens.shape[0])
