"""Re-Pair and rule pruning, step by step. A grammar is a list of (rule, start, end)."""

from collections import Counter
from itertools import pairwise


def replaced(text, pair, rule):
    result, at = [], 0
    while at < len(text):
        is_pair = tuple(text[at : at + 2]) == pair
        result.append(rule if is_pair else text[at])
        at += 1 + is_pair
    return result


def repair(tokens, gaps=()):
    text = []
    for at, token in enumerate(tokens):
        text += [None, token] if at in gaps else [token]
    bodies, by_age = {}, {}
    while True:
        present = [pair for pair in pairwise(text) if None not in pair]
        by_age.update(dict.fromkeys(present))
        repeated = {pair for pair, count in Counter(present).items() if count > 1}
        counts = {p: len(text) - len(replaced(text, p, "")) for p in by_age if p in repeated}
        if max(counts.values(), default=0) < 2:
            break
        rule = f"R{len(bodies)}"
        bodies[rule] = max(counts, key=counts.get)
        text = replaced(text, bodies[rule], rule)
    uses = Counter(text) + Counter(symbol for body in bodies.values() for symbol in body)
    found = []

    def expand(symbols, at):
        for symbol in symbols:
            if symbol in bodies:
                start, at = at, expand(bodies[symbol], at)
                if uses[symbol] > 1:
                    found.append((symbol, start, at))
            elif symbol is not None:
                at += 1
        return at

    expand(text, 0)
    return numbered(sorted(found, key=lambda one: (one[1], -one[2])))


def pruned(grammar):
    tokens_of = {}
    for rule, start, end in grammar:
        tokens_of.setdefault(rule, set()).update(range(start, end))
    uncovered, taken = set().union(*tokens_of.values()), []
    while uncovered:
        taken.append(max(tokens_of, key=lambda rule: len(tokens_of[rule] & uncovered)))
        uncovered -= tokens_of[taken[-1]]
    for rule in list(taken):
        if tokens_of[rule] <= set().union(*(tokens_of[other] for other in taken if other != rule)):
            taken.remove(rule)
    return numbered([one for one in grammar if one[0] in taken])


def numbered(grammar):
    number = {}
    return [(number.setdefault(rule, len(number) + 1), start, end) for rule, start, end in grammar]
