"""Finding the variables that look like words, such as names, by comparing messages.

Every step groups the distinct messages by a key, and none compares them in pairs. How often a
message occurs plays no part, so a burst cannot change a template.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

from surprise_cli.algorithms.templates import words
from surprise_cli.algorithms.templates.matching import FEWEST_FIXED, Matcher
from surprise_cli.algorithms.templates.words import VARIABLE, WILDCARD, Parts

# How many different words make a place a variable: after a word like "user", in quotes or after
# "=", and anywhere else. `make bench ONLY=templates` tries others, leaving out each log in turn.
FEWEST_NAMES = 2
FEWEST_VALUES = 3
FEWEST_WORDS = 4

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
    fits = [stored.match(message) for message in messages]
    rest = [message for message, fit in zip(messages, fits, strict=True) if fit is None]
    # Matching the messages afresh gives what a later run gives that is handed these templates.
    mined = _matcher(_most_general(_mined(set(rest))))
    return [
        fit or mined.match(message) or message for message, fit in zip(messages, fits, strict=True)
    ]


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
    uses = Counter(word for message in messages for word in set(message[1::2]))

    def is_rare(message: Parts, at: int) -> bool:
        return uses[message[at]] <= _RARE

    templates: set[Parts] = set()
    for alike in by_separators.values():
        for _ in range(_ROUNDS):
            if (count := len(alike)) == 1:
                break
            alike = _merged_at_once(_merged_by_place(alike), _has_cue)
            if len(alike) == count:
                break
        templates |= _merged_at_once(alike, is_rare) if len(alike) >= FEWEST_WORDS else alike
    return templates


def _has_cue(message: Parts, at: int) -> bool:
    return words.is_named(message, at) or words.is_value(message, at)


def _enough(message: Parts, at: int) -> int:
    if words.is_named(message, at):
        return FEWEST_NAMES
    return FEWEST_VALUES if words.is_value(message, at) else FEWEST_WORDS


def _merged_by_place(alike: set[Parts]) -> set[Parts]:
    """Merge messages that differ in one word, for each place in turn from the last."""
    for at in range(len(next(iter(alike))) - 2, 0, -2):
        if len({message[at] for message in alike}) == 1:
            continue
        groups = defaultdict(list)
        for message in alike:
            groups[message[:at], message[at + 1 :]].append(message)
        for (before, after), group in groups.items():
            if len(group) < _enough(group[0], at):
                continue
            template = (*before, VARIABLE, *after)
            names = [message for message in group if words.may_vary(message, at)]
            # Where half the words say how something went, the others do too.
            are_names = len(names) >= _enough(template, at) and 2 * len(names) > len(group)
            if are_names and words.fixed_words(template) >= FEWEST_FIXED:
                alike.difference_update(names)
                alike.add(template)
    return alike


def _merged_at_once(alike: set[Parts], is_suspect: Callable[[Parts, int], bool]) -> set[Parts]:
    """Merge messages that differ in suspect words only, however many of those change together."""
    groups = defaultdict(list)
    for message in alike:
        key = tuple(
            VARIABLE if is_suspect(message, at) and words.may_vary(message, at) else message[at]
            for at in range(1, len(message), 2)
        )
        groups[key].append(message)
    merged = set()
    for group in groups.values():
        merged.update(_as_one(group) if len(group) > 1 else group)
    return merged


def _as_one(group: list[Parts]) -> list[Parts]:
    """The group's template if enough speaks for it, or else the group."""
    choices = [set(column) for column in zip(*group, strict=True)]
    varying = [at for at, own in enumerate(choices) if len(own) > 1]
    template = tuple(VARIABLE if len(own) > 1 else next(iter(own)) for own in choices)
    is_varied = any(len(choices[at]) >= _enough(template, at) for at in varying)
    is_anchored = words.fixed_words(template) >= max(FEWEST_FIXED, len(varying))
    return [template] if is_varied and is_anchored else group
