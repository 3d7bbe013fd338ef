"""Finding the variables that look like words, such as names, by comparing messages.

Every step groups the distinct messages by a key, and none compares them in pairs. How often a
message occurs plays no part, so a burst cannot change a template.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from itertools import chain, compress

import numpy as np

from surprise_cli.algorithms.templates import words
from surprise_cli.algorithms.templates.matching import FEWEST_FIXED, Matcher
from surprise_cli.algorithms.templates.words import VARIABLE, WILDCARD, Parts
from surprise_cli.arrays import IntArray

# How many different words make a place a variable: after a word like "user", in quotes or after
# "=", and anywhere else. `make bench ONLY=templates` tries others, leaving out each log in turn.
FEWEST_VALUES = 3
FEWEST_WORDS = 4
FEWEST_SUBJECTS = 6
"""The same for a first word, as in "alice logged in". A few may be "backup" and "restore"."""

# A word is rare if no more than so many distinct messages have it.
_RARE = 2
# One merge can make another possible. Logs settle within so many rounds.
_ROUNDS = 3


def texts_of(messages: list[str], known: list[str]) -> list[str]:
    """As `templates_of` for texts, where a template has `<*>` for each variable."""
    stored = [words.cut(text.replace(WILDCARD, VARIABLE)) for text in known]
    found = templates_of([words.cut(message) for message in messages], stored)
    texts = {template: "".join(template).replace(VARIABLE, WILDCARD) for template in set(found)}
    return [texts[template] for template in found]


def templates_of(messages: list[Parts], known: Iterable[Parts] = ()) -> list[Parts]:
    """Each message's template: one of the `known` if it fits, or else one found among the rest."""
    stored = _matcher(known)
    fits = [stored.match(message) or stored.match(_without_tag(message)) for message in messages]
    rest = [message for message, fit in zip(messages, fits, strict=True) if fit is None]
    # Matching the messages afresh gives what a later run gives that is handed these templates.
    mined = _matcher(_most_general(_mined(set(rest))))
    return [
        fit or mined.match(message) or message for message, fit in zip(messages, fits, strict=True)
    ]


def _without_tag(message: Parts) -> Parts:
    """A short log may not show that `web sudo:` is syslog's header, though a stored one did."""
    has_tag = message[:5:2] == ("", " ", ": ") and not any(map(words.matters, message[1:4:2]))
    return ("", *message[5:]) if has_tag and not words.is_level(message[1]) else message


def _matcher(templates: Iterable[Parts]) -> Matcher:
    matcher = Matcher()
    for template in sorted(templates, key=_generality):
        matcher.add(template)
    return matcher


def _generality(template: Parts) -> tuple[int, int, Parts]:
    return words.fixed_words(template), -len(template), template


def _most_general(templates: set[Parts]) -> list[Parts]:
    """Without those that fit another."""
    matcher, kept = Matcher(), []
    for template in sorted(templates, key=_generality):
        if matcher.match(template) is None:
            matcher.add(template)
            kept.append(template)
    return kept


def _mined(messages: set[Parts]) -> set[Parts]:
    by_separators = defaultdict(set)
    for message in messages:
        by_separators[message[::2]].add(message)
    uses = Counter(chain.from_iterable(set(message[1::2]) for message in messages))

    def rare_places(message: Parts) -> list[int]:
        return [at for at in range(1, len(message), 2) if uses[message[at]] <= _RARE]

    templates: set[Parts] = set()
    for alike in by_separators.values():
        for _ in range(_ROUNDS):
            if (count := len(alike)) < min(FEWEST_VALUES, FEWEST_WORDS):
                break
            alike = _merged_at_once(_merged_by_place(alike), words.cued_places)
            if len(alike) == count:
                break
        templates |= _merged_at_once(alike, rare_places) if len(alike) >= FEWEST_WORDS else alike
    return templates


def _enough(message: Parts, at: int) -> int:
    if words.is_first(message, at):
        return FEWEST_SUBJECTS
    has_cue = words.is_named(message, at) or words.is_value(message[at - 1])
    return FEWEST_VALUES if has_cue else FEWEST_WORDS


def _count_names(choices: Iterable[str]) -> int:
    return sum(not words.looks_like_state(word) for word in choices)


def _merged_by_place(alike: set[Parts]) -> set[Parts]:
    """Merge messages that differ in one word, for each place in turn from the last.

    A message's key is the sum of the hashes of its words, times a factor for each place. Taking one
    term off gives the key of the rest at no cost, however long the message is.
    """
    messages = list(alike)
    hashes = np.array([list(map(hash, message[1::2])) for message in messages], dtype=np.int64)
    factors = np.array([hash(str(place)) | 1 for place in range(hashes.shape[1])], dtype=np.int64)
    terms = hashes * factors
    keys, is_left = terms.sum(axis=1), np.ones(len(messages), dtype=np.bool_)
    for place in np.flatnonzero((hashes != hashes[0]).any(axis=0))[::-1].tolist():
        at, rest = 2 * place + 1, keys - terms[:, place]
        for group in _groups(rest, np.flatnonzero(is_left)):
            first = messages[group[0]]
            template = (*first[:at], VARIABLE, *first[at + 1 :])
            names = [one for one in group if words.may_vary(messages[one], at)]
            # Where half the words say how something went, the others do too.
            count = _count_names(messages[one][at] for one in names)
            are_names = count >= _enough(template, at) and 2 * count > len(group)
            if are_names and words.fixed_words(template) >= FEWEST_FIXED:
                kept = names[0]
                is_left[names[1:]] = False
                messages[kept] = template
                keys[kept : kept + 1] = rest[kept] + factors[place : place + 1] * hash(VARIABLE)
    return set(compress(messages, is_left.tolist()))


def _groups(keys: IntArray, among: IntArray) -> list[list[int]]:
    """Those that share a key, where they are enough to be merged."""
    order = among[np.argsort(keys[among])]
    cuts = np.flatnonzero(np.concatenate([[True], keys[order][1:] != keys[order][:-1], [True]]))
    large = np.flatnonzero(np.diff(cuts) >= min(FEWEST_VALUES, FEWEST_WORDS))
    return [order[cuts[at] : cuts[at + 1]].tolist() for at in large.tolist()]


def _merged_at_once(alike: set[Parts], suspects: Callable[[Parts], list[int]]) -> set[Parts]:
    """Merge messages that differ in suspect words only, however many of those change together."""
    groups = defaultdict(list)
    for message in alike:
        places, key = suspects(message), list(message)
        if len(places) <= len(message) // 2 - FEWEST_FIXED:
            for at in places:
                key[at] = VARIABLE if words.may_vary(message, at) else message[at]
        groups[tuple(key)].append(message)
    merged = set()
    for group in groups.values():
        merged.update(_as_one(group) if len(group) > 1 else group)
    return merged


def _as_one(group: list[Parts]) -> list[Parts]:
    """The group's template if enough speaks for it, or else the group."""
    choices = [set(column) for column in zip(*group, strict=True)]
    varying = [at for at, own in enumerate(choices) if len(own) > 1]
    template = tuple(VARIABLE if len(own) > 1 else next(iter(own)) for own in choices)
    is_varied = any(_count_names(choices[at]) >= _enough(template, at) for at in varying)
    is_anchored = words.fixed_words(template) >= max(FEWEST_FIXED, len(varying))
    return [template] if is_varied and is_anchored else group
